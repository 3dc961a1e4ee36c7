/** What every loader does when. It shares the map's clock and selection, and paints only the rows in view. */

import { address } from "../address.js";
import { byId, setText } from "../dom.js";
import { duration } from "../format.js";
import { TimeScale } from "../gantt/time-scale.js";
import { STATE_NAMES } from "../words.js";
import { AXIS_PX, fresh, GUTTER_PX, paintAxis, paintRows, paintSwatch, ROW_PX } from "./paint.js";

const DRAG_PX = 4;
const SETTLE_MS = 300;
const ZOOM = 1.6;

const SORTS = {
  code: () => 0,
  work: (track) => -track.secondsIn((state) => state !== "idle" && state !== "waiting"),
  waiting: (track) => -track.secondsIn((state) => state === "waiting"),
};

export class Timeline {
  #marked = 0; // the row that the keys act on
  #frame = null;
  #saving = null;

  constructor(plan, tracks) {
    Object.assign(this, { plan, tracks, player: plan.player, box: byId("lanes"), canvas: byId("lane-bars") });
    this.scale = new TimeScale(plan.clock, this.player.finish);
    this.frozenS = Number(byId("fleet-timeline").dataset.frozen) || null;
    for (const swatch of document.querySelectorAll("[data-swatch]")) paintSwatch(swatch, swatch.dataset.swatch);
    this.#readAddress();
    this.#listen();
    this.#listenToPointer();
    new ResizeObserver(() => this.#paint()).observe(this.box);
  }

  #readAddress() {
    const sort = Object.hasOwn(SORTS, address.get("sort")) ? address.get("sort") : "code";
    if (sort !== this.sort) {
      const { compare } = new Intl.Collator(undefined, { numeric: true });
      const rows = this.plan.site.loaders.map(({ code }) => ({ code, track: this.tracks.get(code) }));
      for (const row of rows) row.rank = row.track ? SORTS[sort](row.track) : 1;
      this.rows = rows.sort((one, other) => one.rank - other.rank || compare(one.code, other.code));
      byId("lane-sort").value = this.sort = sort;
      byId("lane-room").style.height = `${rows.length * ROW_PX}px`;
      this.box.scrollTop = this.#marked = 0;
    }
    const { from, until } = address.window;
    if (!this.#saving) this.scale.show(from ?? 0, until ?? this.player.finish);
    const chosen = this.rows.findIndex(({ code }) => code === address.get("loader"));
    if (chosen >= 0 && this.chosen !== address.get("loader")) this.#mark(chosen);
    this.chosen = address.get("loader");
    this.#repaint();
  }

  #listen() {
    address.addEventListener("change", () => this.#readAddress());
    this.player.addEventListener("tick", () => this.#follow());
    this.box.addEventListener("scroll", () => this.#repaint());
    for (const type of ["focus", "blur"]) this.canvas.addEventListener(type, () => this.#repaint());
    this.canvas.addEventListener("keydown", (event) => this.#press(event));
    byId("lane-sort").addEventListener("change", ({ target }) => address.go({ sort: target.value }));
    byId("lanes-in").addEventListener("click", () => this.#zoom(ZOOM));
    byId("lanes-out").addEventListener("click", () => this.#zoom(1 / ZOOM));
    byId("lanes-all").addEventListener("click", () => this.#move((scale) => scale.show(0, this.player.finish)));
  }

  #listenToPointer() {
    const { canvas, scale } = this;
    const secondsAt = ({ offsetX }) => scale.seconds(offsetX - GUTTER_PX);
    const rowAt = ({ offsetY }) => this.rows[Math.floor((offsetY + this.box.scrollTop) / ROW_PX)];
    const pan = (pixels) => this.#move(() => scale.pan((pixels / scale.width) * scale.span));
    let grip = null;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      grip = { x: event.clientX, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!grip) return this.#tell(event.offsetX > GUTTER_PX && rowAt(event), secondsAt(event));
      grip.dragged ||= Math.abs(event.clientX - grip.x) > DRAG_PX;
      if (!grip.dragged) return;
      pan(grip.x - event.clientX);
      grip.x = event.clientX;
    });
    canvas.addEventListener("pointerup", (event) => {
      if (grip && !grip.dragged) this.#choose(rowAt(event), event.offsetX > GUTTER_PX ? secondsAt(event) : null);
      grip = null;
    });
    canvas.addEventListener("pointercancel", () => (grip = null));
    canvas.addEventListener("pointerleave", () => this.#tell());
    canvas.addEventListener("wheel", (event) => {
      if (event.ctrlKey || event.metaKey) this.#zoom(Math.exp(-event.deltaY / 200), secondsAt(event));
      else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX || event.deltaY);
      else return;
      event.preventDefault();
    });

    const axis = byId("lane-axis");
    const scrub = (event) => this.player.seek(Math.min(Math.max(secondsAt(event), scale.from), scale.until));
    axis.addEventListener("pointerdown", (event) => {
      axis.setPointerCapture(event.pointerId);
      scrub(event);
    });
    axis.addEventListener("pointermove", (event) => axis.hasPointerCapture(event.pointerId) && scrub(event));
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const page = Math.floor(this.box.clientHeight / ROW_PX);
    const rows = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[
      event.key
    ];
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const factor = { "+": ZOOM, "=": ZOOM, "-": 1 / ZOOM }[event.key];
    const { track } = this.rows[this.#marked];
    if (rows) this.#mark(this.#marked + rows);
    else if (direction && event.shiftKey) this.#move((scale) => scale.pan((direction * scale.span) / 5));
    else if (direction) this.player.seek(track?.nextChange(this.player.seconds, direction) ?? this.player.seconds);
    else if (factor) this.#zoom(factor);
    else if (event.key === "Enter") this.#choose(this.rows[this.#marked]);
    else if (event.key === " ") this.player.toggle();
    else return;
    event.preventDefault();
    this.#tell(this.rows[this.#marked], this.player.seconds);
  }

  #choose(row, seconds) {
    if (seconds != null) this.player.seek(seconds);
    if (row) address.go(address.selecting("loader", row.code), { keepFocus: true });
  }

  #mark(index) {
    const { box } = this;
    this.#marked = Math.min(Math.max(index, 0), this.rows.length - 1);
    const top = this.#marked * ROW_PX;
    box.scrollTop = Math.min(Math.max(box.scrollTop, top + ROW_PX - box.clientHeight), top);
    this.#repaint();
  }

  /** Says in words what a loader does at a moment. */
  #tell(row, seconds) {
    if (!row) return setText(byId("lane-note"), "");
    const { clock } = this.plan;
    const run = row.track?.runAt(seconds);
    const span = run && `${clock.moment(run.from)}–${clock.time(run.until)} (${duration(run.until - run.from)})`;
    setText(byId("lane-note"), [row.code, STATE_NAMES[run?.state ?? "idle"], span].filter(Boolean).join(" · "));
  }

  #zoom(factor, around = this.player.seconds) {
    this.#move((scale) => scale.zoom(factor, around >= scale.from && around <= scale.until ? around : undefined));
  }

  /** The window turns like a page when the clock leaves it. */
  #follow() {
    const [{ seconds }, { from, until, span }] = [this.player, this.scale];
    if (seconds < from || seconds > until) this.#move((scale) => scale.show(seconds - span / 10, seconds + span * 0.9));
    this.#placeCursor();
  }

  #move(change) {
    change(this.scale);
    this.#repaint();
    clearTimeout(this.#saving);
    this.#saving = setTimeout(() => {
      const { from, until } = this.scale;
      const rounded = (seconds, isEdge) => (isEdge ? null : Math.round(seconds));
      address.go(
        { from: rounded(from, from <= 0), until: rounded(until, until >= this.player.finish) },
        { replace: true },
      );
      this.#saving = null;
    }, SETTLE_MS);
  }

  #repaint() {
    this.#frame ??= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    this.#frame = null;
    const { box, scale } = this;
    const [width, height, first] = [box.clientWidth, box.clientHeight, Math.floor(box.scrollTop / ROW_PX)];
    scale.width = Math.max(width - GUTTER_PX, 1);
    const rows = this.rows
      .slice(first, first + Math.ceil(height / ROW_PX) + 1)
      .map((row, index) => ({ ...row, top: (first + index) * ROW_PX - box.scrollTop }));
    const marked = this.canvas.matches(":focus-visible") && this.rows[this.#marked].code;
    paintRows(fresh(this.canvas, width, height), height, scale, rows, { ...this, marked });
    paintAxis(fresh(byId("lane-axis"), width, AXIS_PX), scale);
    this.#placeCursor();
  }

  #placeCursor() {
    const x = this.scale.x(this.player.seconds);
    byId("lane-cursor").hidden = x < 0 || x > this.scale.width;
    byId("lane-cursor").style.translate = `${GUTTER_PX + x}px`;
  }
}
