/** Paints the Gantt chart's two canvases: the axis, and the rows that are in view. */

import { colour, font } from "../map/symbols.js";
import { within } from "./schedule.js";

export const ROW_PX = 34;
const BAR_PX = 22;
const LEAST_PX = 2;
const LABEL_PX = 30; // a narrower bar has no room for text

/** A canvas's context, cleared, in the page's pixels. */
export function begin(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  context.textBaseline = "middle";
  return context;
}

function box(context, fill, x, y, width, height) {
  context.fillStyle = colour(fill);
  context.fillRect(x, y, width, height);
}

function write(context, text, x, y, fill, size, weight) {
  Object.assign(context, { fillStyle: colour(fill), font: font(size, weight) });
  context.fillText(text, x, y);
}

/** `marks` are {seconds, label, colour}: lines across the chart, named on the axis. */
export function paintAxis(context, scale, [upper, lower], marks) {
  upper.forEach(({ seconds, label }, index) => {
    const [x, next] = [Math.round(scale.x(seconds)), scale.x(upper[index + 1]?.seconds ?? Infinity)];
    box(context, "strong-line", x, 0, 1, 60);
    context.font = font(12, 620);
    // The name of a day or month stays in view for as long as it has room.
    write(
      context,
      label,
      Math.min(Math.max(x, 0) + 6, next - context.measureText(label).width - 6),
      13,
      "ink",
      12,
      620,
    );
  });
  context.font = font(11, 620);
  const flags = marks.flatMap((mark) => {
    const [x, width] = [Math.round(scale.x(mark.seconds)), context.measureText(mark.label).width + 10];
    const left = Math.min(Math.max(mark.toLeft ? x + 1 - width : x - 1, 0), scale.width - width);
    return x < 0 || x > scale.width ? [] : { ...mark, left, width };
  });
  context.font = font(11.5, 450);
  for (const { seconds, label } of lower) {
    const x = Math.round(scale.x(seconds));
    box(context, "strong-line", x, 26, 1, 20);
    // Half of a time reads as another time, so one that would be cut or covered is left out.
    const [from, to] = [x + 5, x + 5 + context.measureText(label).width];
    const isCovered = flags.some(({ left, width }) => from < left + width && to > left);
    if (from >= 0 && to <= scale.width && !isCovered) write(context, label, from, 35, "muted", 11.5, 450);
  }
  for (const flag of flags) {
    box(context, flag.colour, flag.left, 27, flag.width, 17);
    write(context, flag.label, flag.left + 5, 36, "paper", 11, 620);
  }
}

/** `rows` are {centre, y}. `look` has the `highlighted` set of operations or null, the `selected` one, and `marks`. */
export function paintRows(context, scale, [upper, lower], rows, look) {
  const height = rows.length ? rows.at(-1).y + ROW_PX : 0;
  const shown = rows.map((row) => ({ ...row, timeOff: pixels(scale, row.centre.timeOff) }));
  for (const { y, timeOff } of shown) {
    for (const { left, right } of timeOff) box(context, "time-off", left, y, right - left, ROW_PX);
    box(context, "line", 0, y + ROW_PX - 1, scale.width, 1);
  }
  for (const { seconds } of lower) box(context, "grid", Math.round(scale.x(seconds)), 0, 1, height);
  for (const { seconds } of upper) box(context, "strong-line", Math.round(scale.x(seconds)), 0, 1, height);
  for (const row of shown) paintOperations(context, scale, row, look);
  for (const mark of look.marks) box(context, mark.colour, Math.round(scale.x(mark.seconds)) - 0.5, 0, 1.5, height);
}

/** The spans that are in view, with their edges in pixels. */
function pixels(scale, spans) {
  return within(spans, scale.from, scale.until).map((span) => ({
    span,
    left: Math.max(scale.x(span.start_s), -4),
    right: Math.min(scale.x(span.end_s), scale.width + 4),
  }));
}

function paintOperations(context, scale, { centre, y, timeOff }, { highlighted, selected }) {
  const [bars, top] = [pixels(scale, centre.operations), y + (ROW_PX - 1 - BAR_PX) / 2];
  const widthOf = ({ left, right }) => Math.max(right - left - (right - left > 4 ? 1 : 0), LEAST_PX);
  const styleOf = ({ span }) => {
    if (highlighted) return highlighted.has(span) ? "chosen" : "faded";
    return span.late ? "late" : "plain";
  };
  const styles = Map.groupBy(bars, styleOf);
  for (const style of ["faded", "plain", "late", "chosen"]) {
    let paintedTo = -Infinity;
    for (const bar of styles.get(style) ?? []) {
      const width = widthOf(bar);
      if (bar.left + width < paintedTo + 0.5) continue;
      paintedTo = bar.left + width;
      // Where it pauses, only a thread of the bar is left.
      const parts = width < 6 ? [[bar.left, width]] : pieces(bar.left, bar.left + width, timeOff);
      box(context, `bar-${style}`, bar.left, top + BAR_PX / 2 - 1, width, 2);
      for (const [left, length] of parts) {
        box(context, `bar-${style}`, left, top, length, BAR_PX);
        if (style === "late") box(context, "bar-late-edge", left, top + BAR_PX - 3, length, 3);
      }
      const [left, room] = parts.reduce((longest, part) => (part[1] > longest[1] ? part : longest), [0, 0]);
      if (room >= LABEL_PX) paintLabel(context, bar.span.step, [left, room], top, style);
    }
  }

  const bar = bars.find(({ span }) => span === selected);
  if (!bar) return;
  Object.assign(context, { strokeStyle: colour("ink"), lineWidth: 2 });
  context.strokeRect(bar.left - 2, top - 2, widthOf(bar) + 4, BAR_PX + 4);
}

/** What is left of a bar between the pauses that are wide enough to see, as [left, width]. */
function pieces(left, right, timeOff) {
  const pauses = timeOff.filter((pause) => pause.right > left && pause.left < right && pause.right - pause.left >= 3);
  const edges = [{ right: left }, ...pauses, { left: right }];
  return edges
    .slice(1)
    .flatMap((next, at) => (next.left > edges[at].right ? [[edges[at].right, next.left - edges[at].right]] : []));
}

/** A name may be cut short. A code would then say nothing, so it stands whole or not at all. */
function paintLabel(context, { product, product_name: name, operation }, [left, room], top, style) {
  const inset = Math.max(-left, 0) + 4;
  const fits = (text) => context.measureText(text).width <= room - inset - 2;
  context.font = font(11, 550);
  let text = [`${name || product} · ${operation}`, name || product].find(fits);
  for (let length = Math.min(name.length, Math.floor(room / 5)); !text && length >= 4; length--) {
    text = [`${name.slice(0, length).trimEnd()}…`].find(fits);
  }
  const ink = { chosen: "paper", faded: "muted" }[style] ?? "ink";
  if (text) write(context, text, left + inset, top + BAR_PX / 2, ink, 11, 550);
}
