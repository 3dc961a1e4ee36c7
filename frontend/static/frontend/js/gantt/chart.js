import { byId, el, fill } from "../dom.js";
import { percent } from "../format.js";
import { pageOf } from "../links.js";
import { begin, paintAxis, paintRows, ROW_PX } from "./paint.js";
import { bisect } from "./schedule.js";

const REACH_PX = 4; // how near the pointer must be to a thin bar
const DRAG_PX = 4;
const ZOOM_STEP = 1.6;
const HIGH_LOAD = 0.85;

/**
 * The Gantt chart. Only the rows in view exist, so their number does not matter. It fires "pick" with an operation
 * or null as its detail, and "move" when its window of time changes.
 */
export class Chart extends EventTarget {
  centres = [];
  look = { highlighted: null, selected: null, marks: [] };
  #labels = new Map();
  #frame = null;
  #drag = null;

  /** `describe(operation)` gives the content of its tooltip. */
  constructor(plan, scale, describe) {
    super();
    Object.assign(this, { plan, scale, describe, scroller: byId("rows"), canvas: byId("bars"), tip: byId("tip") });
    this.scroller.addEventListener("scroll", () => this.redraw());
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.canvas.addEventListener("keydown", (event) => this.#press(event));
    this.canvas.addEventListener("dblclick", ({ offsetX }) => this.move(() => scale.zoom(2.5, scale.seconds(offsetX))));
    this.canvas.addEventListener("pointerdown", (event) => this.#grab(event));
    this.canvas.addEventListener("pointermove", (event) => (this.#drag ? this.#pull(event) : this.#hover(event)));
    this.canvas.addEventListener("pointerup", (event) => this.#release(event));
    this.canvas.addEventListener("pointercancel", () => (this.#drag = null));
    this.canvas.addEventListener("pointerleave", () => (this.tip.hidden = true));
    new ResizeObserver(() => this.#paint()).observe(this.scroller);
  }

  setCentres(centres) {
    if (centres.length === this.centres.length && centres.every((centre, at) => centre === this.centres[at])) return;
    this.centres = centres;
    this.#labels.clear();
    fill(byId("labels")).style.height = `${centres.length * ROW_PX}px`;
    this.scroller.scrollTop = 0;
    this.redraw();
  }

  setLook(changes) {
    Object.assign(this.look, changes);
    this.redraw();
  }

  /** Does something to the scale. */
  move(change) {
    change();
    this.redraw();
    this.dispatchEvent(new Event("move"));
  }

  zoom(direction) {
    const { scale } = this;
    const middle = this.look.selected && (this.look.selected.start_s + this.look.selected.end_s) / 2;
    const around = middle != null && middle > scale.from && middle < scale.until ? middle : undefined;
    this.move(() => scale.zoom(ZOOM_STEP ** direction, around));
  }

  pan(direction) {
    this.move(() => this.scale.pan((direction * this.scale.span) / 3));
  }

  /** Scrolls and pans no further than it takes to show an operation. */
  reveal(operation) {
    const { scale } = this;
    this.revealRow(operation.centre);
    if (operation.end_s > scale.from && operation.start_s < scale.until) return;
    this.move(() => scale.pan((operation.start_s + operation.end_s - scale.from - scale.until) / 2));
  }

  revealRow(centre) {
    const { scrollTop, clientHeight } = this.scroller;
    const top = this.centres.indexOf(centre) * ROW_PX;
    if (top < 0 || (top >= scrollTop && top + ROW_PX <= scrollTop + clientHeight)) return;
    this.scroller.scrollTop = top - (clientHeight - ROW_PX) / 2;
  }

  redraw() {
    this.tip.hidden = true;
    this.#frame ??= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    const { scrollTop, clientHeight } = this.scroller;
    this.canvas.style.height = `${clientHeight}px`;
    this.scale.width = Math.max(this.canvas.clientWidth, 1);
    const first = Math.floor(scrollTop / ROW_PX);
    const rows = this.centres
      .slice(first, Math.ceil((scrollTop + clientHeight) / ROW_PX))
      .map((centre, at) => ({ centre, index: first + at, y: (first + at) * ROW_PX - Math.round(scrollTop) }));
    const ticks = this.scale.ticks();
    paintAxis(begin(byId("axis")), this.scale, ticks, this.look.marks);
    paintRows(begin(this.canvas), this.scale, ticks, rows, this.look);

    const labels = new Map(
      rows.map(({ centre, index }) => [index, this.#labels.get(index) ?? this.#label(centre, index)]),
    );
    const hasMoved = labels.size !== this.#labels.size || !this.#labels.has(first);
    if (hasMoved || [...labels.keys()].some((index) => !this.#labels.has(index)))
      fill(byId("labels"), [...labels.values()]);
    this.#labels = labels;
    for (const { centre, index } of rows) labels.get(index).classList.toggle("marked", centre === this.look.centre);
  }

  #label({ code, name, load }, index) {
    const gauge = el("i", { class: load >= HIGH_LOAD && "high" });
    gauge.style.width = `${100 * load}%`;
    const link = { href: pageOf(this.plan, "map", { location: code }), title: `${code} ${name}`.trim(), tabindex: -1 };
    const label = el(
      "li",
      {},
      el("a", link, el("strong", {}, code), el("small", {}, name)),
      el("span", { class: "gauge" }, gauge),
      el("span", { class: "number" }, load > 0 && load < 0.005 ? `<${percent(0.01)}` : percent(load)),
    );
    label.style.top = `${index * ROW_PX}px`;
    return label;
  }

  #operationAt({ offsetX, offsetY }) {
    const centre = this.centres[Math.floor((offsetY + this.scroller.scrollTop) / ROW_PX)];
    const seconds = this.scale.seconds(offsetX);
    const operation = centre && nearest(centre.operations, seconds);
    return operation && gap(operation, seconds) <= this.scale.seconds(REACH_PX) - this.scale.from ? operation : null;
  }

  #pick(operation) {
    this.dispatchEvent(new CustomEvent("pick", { detail: operation }));
  }

  #hover(event) {
    const operation = this.#operationAt(event);
    this.canvas.classList.toggle("pointing", Boolean(operation));
    this.tip.hidden = !operation;
    if (!operation) return;
    const { offsetWidth: width, offsetHeight: height } = fill(this.tip, this.describe(operation));
    const below = event.clientY + 20 + height < innerHeight;
    this.tip.style.left = `${Math.min(event.clientX + 12, innerWidth - width - 12)}px`;
    this.tip.style.top = `${below ? event.clientY + 20 : event.clientY - height - 16}px`;
  }

  #grab(event) {
    if (event.button) return;
    this.#drag = { x: event.clientX, y: event.clientY, hasMoved: false };
    this.canvas.setPointerCapture(event.pointerId);
  }

  #pull({ clientX: x, clientY: y }) {
    const [right, down] = [x - this.#drag.x, y - this.#drag.y];
    if (!this.#drag.hasMoved && Math.hypot(right, down) < DRAG_PX) return;
    this.#drag = { x, y, hasMoved: true };
    this.scroller.scrollTop -= down;
    this.move(() => this.scale.pan((-right / this.scale.width) * this.scale.span));
  }

  #release(event) {
    if (this.#drag && !this.#drag.hasMoved) this.#pick(this.#operationAt(event));
    this.#drag = null;
  }

  /** The wheel scrolls the rows as it does anywhere. With Ctrl, which is also how a pinch comes, it zooms. */
  #wheel(event) {
    const { scale } = this;
    const [right, down] = [event.deltaX, event.deltaY].map((delta) => (event.deltaMode ? delta * 20 : delta));
    if (event.ctrlKey || event.metaKey) {
      const strength = Math.min(Math.max(-down, -40), 40) / 100;
      this.move(() => scale.zoom(Math.exp(strength), scale.seconds(event.offsetX)));
    } else if (event.shiftKey || Math.abs(right) > Math.abs(down)) {
      this.move(() => scale.pan(((right || down) / scale.width) * scale.span));
    } else return;
    event.preventDefault();
  }

  #press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const sideways = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const zoom = { "+": 1, "=": 1, "-": -1 }[event.key];
    if (zoom) this.zoom(zoom);
    else if (sideways && event.shiftKey) this.pan(sideways);
    else if (sideways || down) {
      const next = this.#neighbour(sideways, down);
      if (next) this.#pick(next);
    } else return;
    event.preventDefault();
  }

  /** The operation beside, above or below the selected one; without one, the first in view. */
  #neighbour(sideways, down) {
    const { selected } = this.look;
    const row = this.centres.indexOf(selected?.centre);
    if (row < 0) return this.#nearestFrom(Math.ceil(this.scroller.scrollTop / ROW_PX), 1, this.scale.from);
    if (down) return this.#nearestFrom(row + down, down, (selected.start_s + selected.end_s) / 2);
    const { operations } = selected.centre;
    return operations[operations.indexOf(selected) + sideways];
  }

  #nearestFrom(row, down, seconds) {
    while (this.centres[row]?.operations.length === 0) row += down;
    return this.centres[row] && nearest(this.centres[row].operations, seconds);
  }
}

const gap = ({ start_s, end_s }, seconds) => Math.max(start_s - seconds, seconds - end_s, 0);

function nearest(operations, seconds) {
  const next = bisect(operations, ({ end_s }) => end_s >= seconds);
  const [before, after] = [operations[next - 1], operations[next]];
  return before && (!after || gap(before, seconds) < gap(after, seconds)) ? before : after;
}
