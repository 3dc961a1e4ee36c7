/** The floor plan's upload, and its two known points, which are chosen or dragged on the map. */

import { submit } from "../api.js";
import { byId, el } from "../dom.js";
import { placement } from "../map/backdrop.js";
import { toLatLng } from "../map/canvas-layer.js";
import { attempt, onSubmit, success } from "./forms.js";

const POINTS = [1, 2];

export class FloorPlanForm {
  #plan = null;
  #choosing = null;
  #markers = new Map();

  /** `onChanged` takes the backdrop as the API has answered it. */
  constructor(map, onChanged) {
    const [upload, form] = [byId("picture-file"), byId("placement")];
    const send = async (method, data) => onChanged(await submit(method, upload.dataset.url, data));
    [this.map, this.form, this.part] = [map, form, form.closest("details")];
    upload.addEventListener("change", () => attempt(upload, () => send("PUT", new FormData(upload))));
    byId("remove-picture").querySelector("[data-remove]").addEventListener("click", () => {
      upload.reset();
      attempt(upload, () => send("DELETE"));
    });
    onSubmit(form, async () => {
      await send("PATCH", { ...this.#pixels(), ...Object.fromEntries(new FormData(form)) });
      return success(gettext("The picture was scaled."));
    });
    for (const button of form.querySelectorAll("[data-point]")) {
      button.addEventListener("click", () => this.#choose(Number(button.dataset.point)));
    }
    for (const point of POINTS) {
      const icon = L.divIcon({ className: "known-point", html: el("span", {}, point), iconSize: [24, 24] });
      this.#markers.set(point, L.marker([0, 0], { icon, draggable: true }));
    }
    map.on("click", ({ latlng }) => {
      this.#markers.get(this.#choosing)?.setLatLng(latlng);
      this.#choose(null);
    });
    this.part.addEventListener("toggle", () => this.#showMarkers());
  }

  show(plan) {
    this.#plan = plan;
    this.form.hidden = !plan;
    if (plan) {
      for (const name of ["x1", "y1", "x2", "y2", "opacity"]) this.form.elements[name].value = plan[name];
      for (const [point, marker] of this.#markers) marker.setLatLng(toLatLng(plan[`x${point}`], plan[`y${point}`]));
    }
    this.#showMarkers();
  }

  #showMarkers() {
    for (const marker of this.#markers.values()) {
      if (this.#plan && this.part.open) marker.addTo(this.map);
      else marker.remove();
    }
  }

  #choose(point) {
    this.#choosing = point;
    this.map.getContainer().classList.toggle("choosing", Boolean(point));
    for (const button of this.form.querySelectorAll("[data-point]")) {
      button.setAttribute("aria-pressed", Number(button.dataset.point) === point);
    }
  }

  /** The pixels of the picture that lie under the markers. */
  #pixels() {
    const place = placement(this.#plan);
    const [[x0, y0], [x1, y1]] = [place(0, 0), place(1, 0)];
    const [cos, sin] = [x1 - x0, y1 - y0];
    const pixels = {};
    for (const [point, marker] of this.#markers) {
      const [east, north] = [marker.getLatLng().lng - x0, marker.getLatLng().lat - y0];
      pixels[`pixel_x${point}`] = (cos * east + sin * north) / (cos ** 2 + sin ** 2);
      pixels[`pixel_y${point}`] = (sin * east - cos * north) / (cos ** 2 + sin ** 2);
    }
    return pixels;
  }
}
