/** The map on which a draft is edited: its tool, its selection, and what the pointer does. */

import { addBackdrop } from "../map/backdrop.js";
import { CanvasLayer, toLatLng } from "../map/canvas-layer.js";
import { boxOf } from "../map/site.js";
import { Refusal } from "./draft.js";
import { addLoader, addLocation, addRoad, shapeArea } from "./edits.js";
import { coincide, distance, edgesOf, endsOf, toCentimetre } from "./geometry.js";
import { handlesOf, junctionHandle } from "./handles.js";
import { Mistyped } from "./mistyped.js";
import { paintScene, paintWork } from "./paint.js";
import { asArea, pointsOf, Scene } from "./scene.js";
import { scaleBar } from "../map/scale-bar.js";

const REACH_PX = 11;
const SLIP_PX = 4; // a press that moves less is a click
const CROWDED_PX = 45; // with less space between locations, a drag that is meant for the map would catch one
const EMPTY_SITE = [0, 0, 300, 200];
const AREA_TABLES = { facility: "facilities", obstacle: "obstacles" };

const toBounds = ([west, south, east, north]) => L.latLngBounds(toLatLng(west, south), toLatLng(east, north));

/** Fires "change" when the panel is out of date, "problem" with a sentence or null, and "aim" with a point. */
export class Board extends EventTarget {
  tool = "select";
  selected = null; // {table, code}
  path = []; // of the road or the outline that is being drawn
  outlined = null; // the code of a facility that is getting its first outline
  oneWay = false;
  snaps = true;
  mistyped = new Mistyped(({ table, code }) => this.draft.get(table, code));
  #aim = {};
  #drag = null;
  #hasDragged = false;

  constructor(node, draft) {
    super();
    [this.node, this.draft, this.scene] = [node, draft, new Scene(draft)];
    this.map = L.map(node, {
      crs: L.CRS.Simple,
      minZoom: -20,
      maxZoom: 7,
      zoomSnap: 0,
      zoomDelta: 0.75,
      wheelPxPerZoomLevel: 110,
      zoomControl: false,
      attributionControl: false,
      doubleClickZoom: false,
      boxZoom: false,
    });
    this.showAll();
    this.sceneLayer = new CanvasLayer((context, view) => paintScene(context, view, this.scene), 0.25).addTo(this.map);
    this.workLayer = new CanvasLayer((context, view) => paintWork(context, view, this.#work())).addTo(this.map);
    scaleBar("bottomright").addTo(this.map);
    new ResizeObserver(() => this.map.invalidateSize()).observe(node);
    addBackdrop(this.map).then((backdrop) => {
      this.backdrop = backdrop;
      if (backdrop.box && !this.scene.box) this.showAll();
    });

    draft.addEventListener("change", () => {
      this.scene = new Scene(draft);
      if (this.selected && !draft.get(this.selected.table, this.selected.code)) this.selected = null;
      this.sceneLayer.redraw();
      this.#changed();
    });
    // On the way down, so that a handle is taken before Leaflet starts to move the map.
    node.parentNode.addEventListener("pointerdown", (event) => this.#press(event), true);
    node.addEventListener("pointermove", (event) => this.#move(event));
    node.addEventListener("pointerup", (event) => this.#release(event));
    node.addEventListener("pointercancel", () => this.cancelDrag());
    node.addEventListener("pointerleave", () => this.#aimAt({}));
    this.map.on("click", ({ originalEvent }) => this.#click(originalEvent));
  }

  showAll() {
    this.map.fitBounds(toBounds(this.scene.box ?? this.backdrop?.box ?? EMPTY_SITE), {
      padding: [56, 56],
      maxZoom: 3,
      animate: false,
    });
  }

  setTool(tool, outlined = null) {
    Object.assign(this, { tool, outlined, path: [], selected: tool === "select" ? this.selected : null });
    this.node.classList.toggle("drawing", tool !== "select");
    this.#changed();
  }

  select(selected) {
    this.selected = selected;
    this.#changed();
  }

  /** Selects a thing and brings it to the middle. */
  open({ table, code }) {
    this.selected = { table, code };
    this.setTool("select");
    const box = boxOf(pointsOf(table, this.draft.get(table, code)));
    const maxZoom = Math.max(this.map.getZoom(), 1.5);
    if (box) this.map.fitBounds(toBounds(box), { padding: [90, 90], maxZoom, animate: false });
  }

  /** Makes an edit, or tells why not. Returns whether it was made. */
  attempt(change) {
    try {
      this.draft.edit(change);
      this.tell(null);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.tell(error.message);
      return false;
    }
  }

  tell(problem) {
    this.dispatchEvent(new CustomEvent("problem", { detail: problem }));
  }

  /** What the tool does at a point, whether that was clicked or typed. */
  place(point, joins = this.snaps) {
    const { draft, tool, path } = this;
    if (tool === "road" || tool in AREA_TABLES) {
      const closes = tool !== "road" && path.length > 2 && coincide(point, path[0]);
      if (closes || (path.length && coincide(point, path.at(-1)))) return this.finish();
      const lay = () => addRoad(draft, path.at(-1), point, { oneWay: this.oneWay, joins });
      if (tool !== "road" || !path.length || this.attempt(lay)) path.push(point);
      return this.#changed();
    }
    this.attempt(() => {
      const [table, { code }] =
        tool === "loader"
          ? ["loaders", addLoader(draft, point)]
          : ["locations", addLocation(draft, tool, point, this.scene.areaAt("facilities", point))];
      this.selected = { table, code };
    });
    this.setTool("select");
  }

  finish() {
    const table = AREA_TABLES[this.tool];
    if (!table) return this.setTool(this.tool);
    const shape = () => {
      this.selected = { table, code: shapeArea(this.draft, table, this.outlined, [this.path]).code };
    };
    if (this.attempt(shape)) this.setTool("select");
  }

  /** While an outline is drawn, this takes back its last corner. */
  undo() {
    if (this.tool in AREA_TABLES && this.path.length) this.path.pop();
    else if (this.mistyped.undo()) this.tell(null);
    else {
      this.path = [];
      this.draft.undo();
    }
    this.#changed();
  }

  escape() {
    if (this.#drag) this.cancelDrag();
    else if (this.path.length) this.setTool(this.tool, this.outlined);
    else if (this.tool !== "select") this.setTool("select");
    else this.select(null);
  }

  removeSelected() {
    if (this.selected) this.attempt(() => this.draft.remove(this.selected.table, this.selected.code));
  }

  cancelDrag() {
    this.#drag = null;
    this.map.dragging.enable();
    this.#aimAt({});
  }

  get #pixel() {
    return 1 / this.map.options.crs.scale(this.map.getZoom());
  }

  #changed() {
    this.workLayer.redraw();
    this.dispatchEvent(new Event("change"));
  }

  #handles(thing = this.selected) {
    return thing ? handlesOf(this.draft, thing, this.#pixel) : [];
  }

  #work() {
    const { point: aim, isSnapped } = this.#aim;
    const row = this.selected && this.draft.get(this.selected.table, this.selected.code);
    const outline = row && "outline" in row ? asArea(row).outline.flatMap(edgesOf) : [];
    const drawn = this.tool === "road" ? this.path.slice(-1) : this.path;
    const ahead = aim && drawn.length ? edgesOf([...drawn, aim]).slice(drawn.length - 1, drawn.length * 2 - 1) : [];
    return {
      lines: [...(row && "x1" in row ? [endsOf(row)] : outline), ...edgesOf(drawn).slice(0, -1)],
      handles: [...this.#handles(), ...drawn.map((at) => ({ at, shape: "corner" }))],
      ghosts: this.#drag && aim ? this.#drag.handle.ghost(aim) : ahead,
      aim,
      isSnapped,
    };
  }

  #pointOf(event) {
    const { lng, lat } = this.map.mouseEventToLatLng(event);
    return [lng, lat];
  }

  #joins(event) {
    return this.snaps && !event.altKey;
  }

  /** Where a click or a drop would land. */
  #target(event) {
    const [reach, handle, last] = [REACH_PX * this.#pixel, this.#drag?.handle, this.path.at(-1)];
    let point = this.#pointOf(event);
    const ownEnds = this.tool === "road" ? [last] : [last, this.path[0]];
    const own = ownEnds.find((end) => end && distance(end, point) < reach);
    if (own) return { point: own, isSnapped: true };
    const from = handle?.at ?? last;
    if (event.shiftKey && from) {
      point = Math.abs(point[0] - from[0]) > Math.abs(point[1] - from[1]) ? [point[0], from[1]] : [from[0], point[1]];
    }
    const snaps = this.#joins(event) && (handle ? handle.snaps : ["road", "loader"].includes(this.tool));
    const snapped = snaps && this.scene.snap(point, reach, handle?.shape === "corner" && handle.at);
    return { point: snapped || toCentimetre(point), isSnapped: Boolean(snapped) };
  }

  /** The handle under the pointer, with the thing that a drag of it selects. */
  #grip(point) {
    if (this.tool !== "select") return null;
    const reach = REACH_PX * this.#pixel;
    const [handle] = this.#handles()
      .filter(({ at }) => distance(at, point) < reach)
      .sort((one, other) => distance(one.at, point) - distance(other.at, point));
    if (handle) return { handle, thing: this.selected };
    if (this.scene.locationSpacing < CROWDED_PX * this.#pixel) return null;
    const sign = this.scene.signAt(point, reach);
    if (sign) return { handle: this.#handles(sign)[0], thing: sign };
    const junction = this.scene.junctionAt(point, reach * 0.7);
    return (
      junction && { handle: junctionHandle(this.draft, junction.point), thing: { table: "roads", code: junction.code } }
    );
  }

  #press(event) {
    this.#hasDragged = false;
    const grip = event.button === 0 && this.node.contains(event.target) && this.#grip(this.#pointOf(event));
    if (!grip) return;
    this.#drag = { ...grip, start: [event.clientX, event.clientY] };
    this.map.dragging.disable();
    this.node.setPointerCapture(event.pointerId);
  }

  #move(event) {
    if (this.#drag) {
      if (!this.#hasDragged && distance(this.#drag.start, [event.clientX, event.clientY]) < SLIP_PX) return;
      if (!this.#hasDragged) this.select(this.#drag.thing);
      this.#hasDragged = true;
    } else if (event.buttons) return;
    else this.node.classList.toggle("grabbing", Boolean(this.#grip(this.#pointOf(event))));
    if (this.#drag || this.tool !== "select") this.#aimAt(this.#target(event));
    this.dispatchEvent(new CustomEvent("aim", { detail: this.#aim.point ?? this.#pointOf(event) }));
  }

  #aimAt(aim) {
    this.#aim = aim;
    this.workLayer.redraw();
  }

  #release(event) {
    if (!this.#drag) return;
    const [{ handle }, { point }] = [this.#drag, this.#target(event)];
    this.cancelDrag();
    if (this.#hasDragged) this.attempt(() => handle.drop(point, this.#joins(event)));
  }

  #click(event) {
    if (this.#hasDragged) return;
    if (this.tool === "select") {
      this.tell(null);
      this.select(this.scene.thingAt(this.#pointOf(event), REACH_PX * this.#pixel, this.selected));
    } else this.place(this.#target(event).point, this.#joins(event));
  }
}
