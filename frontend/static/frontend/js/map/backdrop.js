/** What lies under a map of the plant: tiles and the floor plan, with the credit for them and for the roads. */

import { get } from "../api.js";
import { el } from "../dom.js";
import { CanvasLayer } from "./canvas-layer.js";
import { Tiles } from "./tiles.js";

export const backdropUrl = () => document.querySelector("meta[name=backdrop]")?.content;

/**
 * Lays the page's plant's backdrop under a Leaflet map with `CRS.Simple` in metres, which must have a view.
 * Resolves to the `Backdrop`. A map is of use without one, so a failed request leaves it empty.
 */
export async function addBackdrop(map) {
  const backdrop = new Backdrop(map);
  const url = backdropUrl();
  const settings = url && (await get(url).catch(() => null));
  if (settings) backdrop.show(settings);
  return backdrop;
}

/** From a picture's pixels, whose y runs down, to metres: the turn and scale that fit its two known points. */
export function placement({ pixel_x1, pixel_y1, pixel_x2, pixel_y2, x1, y1, x2, y2 }) {
  const [du, dv, dx, dy] = [pixel_x2 - pixel_x1, pixel_y1 - pixel_y2, x2 - x1, y2 - y1];
  const [cos, sin] = [(dx * du + dy * dv) / (du * du + dv * dv), (dy * du - dx * dv) / (du * du + dv * dv)];
  return (u, v) => [x1 + cos * (u - pixel_x1) + sin * (v - pixel_y1), y1 + sin * (u - pixel_x1) - cos * (v - pixel_y1)];
}

/** Draws an image whose top left, top right and bottom left corners lie at these points, in metres. */
function drawAt(context, view, image, corners, bleedPx = 0) {
  const [[x, y], [rightX, rightY], [downX, downY]] = corners.map(([east, north]) => [view.x(east), view.y(north)]);
  const size = 1 + bleedPx / Math.hypot(rightX - x, rightY - y);
  context.save();
  context.transform(rightX - x, rightY - y, downX - x, downY - y, x, y);
  context.drawImage(image, 0, 0, size, size);
  context.restore();
}

export class Backdrop {
  /** The floor plan's west, south, east and north in metres, or null. */
  box = null;
  #map;
  #layer = null;
  #credit = null;
  #tiles = null;
  #picture = null;
  #frame = 0;

  constructor(map) {
    this.#map = map;
  }

  /** Takes the answer of the backdrop's route. */
  show({ credit, tile_url, tile_credit, tile_max_zoom, origin_lat, origin_lon, floor_plan }) {
    const tiled = Boolean(tile_url) && origin_lat != null;
    this.#tiles = tiled ? new Tiles(tile_url, tile_max_zoom, origin_lat, origin_lon, () => this.#redraw()) : null;
    this.#setPicture(floor_plan);
    this.#setCredit([...new Set([credit, tiled && tile_credit].filter(Boolean))].join(" · "));
    const any = tiled || Boolean(floor_plan);
    // Buildings are filled, and would hide what is drawn of them below.
    this.#map.getPane("overlayPane").style.mixBlendMode = any ? "multiply" : "";
    if (any && !this.#layer) {
      this.#layer = new CanvasLayer((context, view) => this.#paint(context, view), 0.25);
      L.setOptions(this.#layer, { pane: "tilePane" });
      this.#layer.addTo(this.#map);
    }
    this.#redraw();
  }

  #setPicture(plan) {
    [this.#picture, this.box] = [null, null];
    if (!plan) return;
    const [place, { width, height }] = [placement(plan), plan];
    const corners = [place(0, 0), place(width, 0), place(0, height), place(width, height)];
    const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
    this.box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
    const image = Object.assign(new Image(), { onload: () => this.#redraw(), src: plan.url });
    this.#picture = { image, corners, opacity: plan.opacity };
  }

  #setCredit(text) {
    this.#credit?.remove();
    if (!text) return;
    // Leaflet's own attribution would read the text as HTML.
    this.#credit = L.control({ position: "bottomright" });
    this.#credit.onAdd = () => el("div", { class: "leaflet-control-attribution" }, text);
    const node = this.#credit.addTo(this.#map).getContainer();
    node.style.fontSize = "11px";
    node.parentNode.append(node); // below the scale
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#layer?.redraw());
  }

  #paint(context, view) {
    // Half a pixel of overlap hides the seams.
    for (const { image, corners } of this.#tiles?.inView(view) ?? []) drawAt(context, view, image, corners, 0.5);
    if (!this.#picture?.image.naturalWidth) return;
    context.globalAlpha = this.#picture.opacity;
    drawAt(context, view, this.#picture.image, this.#picture.corners);
    context.globalAlpha = 1;
  }
}
