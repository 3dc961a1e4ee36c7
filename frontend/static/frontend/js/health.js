/** The health page's map: a mark for each finding that has a place, tied to its line in the list. */

import { get } from "./api.js";
import { byId, fillLater } from "./dom.js";
import { toLatLng } from "./map/canvas-layer.js";
import { PlantMap } from "./map/plant-map.js";
import { Site } from "./map/site.js";
import { ink } from "./map/symbols.js";

const CLOSE_ZOOM = 2; // four pixels to the metre
const MARK_PX = 11;

const checks = JSON.parse(byId("marks").textContent);
const marks = [...document.querySelectorAll("[data-finding]")].map((button) => {
  const check = checks[button.dataset.check];
  return { ...check.findings[button.dataset.finding], isError: check.severity === "error", button };
});
let chosen = null;

function paint(context, view) {
  for (const mark of marks.toReversed()) {
    const path = new Path2D();
    for (const [x1, y1, x2, y2] of mark.lines) {
      path.moveTo(view.x(x1), view.y(y1));
      path.lineTo(view.x(x2), view.y(y2));
    }
    ink(context, path, { stroke: mark === chosen ? "accent" : "waiting", width: 3 });
  }
  for (const mark of marks.toReversed()) {
    const [x, y, path] = [view.x(mark.x), view.y(mark.y), new Path2D()];
    const radius = mark === chosen ? MARK_PX + 6 : MARK_PX;
    if (mark.isError) path.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else path.arc(x, y, radius, 0, 2 * Math.PI);
    ink(context, path, { stroke: "halo", width: 6 });
    ink(context, path, { stroke: mark === chosen ? "accent" : mark.isError ? "bad" : "caution", width: 2.5 });
  }
}

function markAt(x, y, reach) {
  const gap = (mark) => Math.hypot(mark.x - x, mark.y - y);
  return marks.filter((mark) => gap(mark) <= reach).sort((one, other) => gap(one) - gap(other))[0];
}

async function showMap() {
  const site = new Site(await get(byId("main").dataset.site));
  await document.fonts.ready;
  const plantMap = new PlantMap(byId("map"), site);
  const { map } = plantMap;
  L.control.zoom({ zoomInTitle: gettext("Zoom in"), zoomOutTitle: gettext("Zoom out") }).addTo(map);
  const at = (x, y, reach) => {
    const mark = markAt(x, y, 2 * reach);
    return mark && { code: mark.code, note: mark.text };
  };
  const choose = (mark) => {
    chosen = mark;
    for (const other of marks) other.button.closest("li").classList.toggle("chosen", other === mark);
    plantMap.setOverlay({ paint, at });
  };
  for (const mark of marks) {
    mark.button.disabled = false;
    mark.button.addEventListener("click", () => {
      choose(mark);
      map.setView(toLatLng(mark.x, mark.y), Math.max(map.getZoom(), CLOSE_ZOOM), { animate: false });
    });
  }
  map.on("click", ({ latlng }) => {
    choose(markAt(latlng.lng, latlng.lat, (MARK_PX + 3) / map.options.crs.scale(map.getZoom())));
    if (!chosen) return;
    chosen.button.closest("details").open = true;
    chosen.button.focus();
  });
  choose(null);
  byId("main").classList.add("ready");
}

fillLater(byId("map-status"), showMap);
