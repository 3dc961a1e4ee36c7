/** The timeline's rows and axis. Activities differ in height and pattern as well as in colour. */

import { colour, font, ink } from "../map/symbols.js";

export const [ROW_PX, GUTTER_PX, AXIS_PX] = [22, 104, 34];

const STYLES = {
  driving_loaded: { height: 14, fill: "loaded" },
  driving_empty: { height: 5, fill: "work-centre-edge" },
  handling: { height: 14, fill: "handling", marks: "M-1 7 7-1M-1 1 1-1M5 7 7 5", stroke: "paper", width: 1.1 },
  waiting: { height: 10, fill: "waiting", marks: "M1 1.5h1.2M4 4.5h1.2", stroke: "ink", width: 1.2 },
  idle: { height: 1, fill: "strong-line" },
  frozen: { height: ROW_PX, fill: "wash", marks: "M-1-1 7 7M5-1 7 1M-1 5 1 7", stroke: "line", width: 1.2 },
};

export const activityOf = (state) => (state.endsWith("loading") ? "handling" : state);

const tiles = new Map();

function paintOf(context, name) {
  const { fill, marks, ...pen } = STYLES[name];
  if (!marks) return colour(fill);
  if (!tiles.has(name)) {
    const tile = Object.assign(document.createElement("canvas"), { width: 12, height: 12 }).getContext("2d");
    tile.scale(2, 2);
    ink(tile, new Path2D("M0 0H6V6H0Z"), { fill });
    ink(tile, new Path2D(marks), pen);
    tiles.set(name, context.createPattern(tile.canvas, "repeat"));
    tiles.get(name).setTransform(new DOMMatrix().scale(0.5));
  }
  return tiles.get(name);
}

/** The context of a cleared canvas of that many CSS pixels. */
export function fresh(canvas, width, height) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = Object.assign(canvas.getContext("2d"), { textBaseline: "middle" });
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

export function paintSwatch(canvas, name) {
  const context = fresh(canvas, 22, 14);
  context.fillStyle = paintOf(context, name);
  context.fillRect(0, Math.round(7 - STYLES[name].height / 2), 22, STYLES[name].height);
}

/** `rows` are those in view, each {code, track, top}. */
export function paintRows(context, height, scale, rows, { frozenS, chosen, marked }) {
  const right = GUTTER_PX + scale.width;
  const x = (seconds) => GUTTER_PX + Math.min(Math.max(scale.x(seconds), 0), scale.width);
  const box = (style, ...place) => Object.assign(context, { fillStyle: style }).fillRect(...place);
  if (frozenS) box(paintOf(context, "frozen"), GUTTER_PX, 0, x(frozenS) - GUTTER_PX, height);
  for (const { code, top } of rows) if (code === chosen) box(colour("route-wash"), 0, top, right, ROW_PX);
  for (const { seconds } of scale.ticks()[1]) box(colour("line"), Math.round(x(seconds)), 0, 1, height);

  for (const { code, track, top } of rows) {
    const bar = (name, left, width) => {
      const { height } = STYLES[name];
      box(paintOf(context, name), left, Math.round(top + (ROW_PX - height) / 2), width, height);
    };
    bar("idle", GUTTER_PX, scale.width);
    if (track) eachRun(track, scale, x, bar);
    context.font = font(12, code === chosen ? 700 : 500);
    context.fillStyle = colour(code === chosen ? "route" : track ? "ink" : "muted");
    context.fillText(shortened(context, code, GUTTER_PX - 24), 16, top + ROW_PX / 2 + 0.5);
    if (code === marked) {
      ink(context, new Path2D(`M1 ${top + 1}H${right - 1}v${ROW_PX - 2}H1Z`), { stroke: "accent", width: 2 });
    }
  }
  if (frozenS > scale.from && frozenS < scale.until) {
    ink(context, new Path2D(`M${x(frozenS)} 0V${height}`), { stroke: "ink", width: 1.5, dash: [5, 3] });
  }
}

/** At most one bar begins in each pixel, however many frames a track has there. */
function eachRun(track, scale, x, bar) {
  let painted = 0;
  for (let frame = track.frameAt(scale.from); frame < track.last && track.seconds[frame] < scale.until;) {
    const [state, left] = [track.state[frame], Math.max(painted, Math.round(x(track.seconds[frame])))];
    while (frame < track.last && track.state[frame] === state) frame++;
    const right = Math.round(x(track.seconds[frame]));
    if (state === "idle" || right < left || (right === left && left === painted)) continue;
    painted = Math.max(right, left + 1);
    bar(activityOf(state), left, painted - left);
  }
}

function shortened(context, text, room) {
  while (text.length > 2 && context.measureText(text).width > room) text = `…${text.slice(2)}`;
  return text;
}

export function paintAxis(context, scale) {
  scale.ticks().forEach((ticks, line) => {
    Object.assign(context, { font: font(11, line ? 500 : 620), fillStyle: colour(line ? "muted" : "ink") });
    ticks.forEach(({ seconds, label }, index) => {
      const x = scale.x(seconds);
      const room = (index + 1 < ticks.length ? scale.x(ticks[index + 1].seconds) : Infinity) - Math.max(x, 0);
      // The day stays in view after its midnight has left.
      if (x < 0 && (line || room < context.measureText(label).width + 12)) return;
      context.fillText(label, GUTTER_PX + Math.max(x, 0) + 4, line ? 25 : 10);
      if (x >= 0) context.fillRect(Math.round(GUTTER_PX + x), line ? 20 : 4, 0.5, AXIS_PX);
    });
  });
}

/** One bar that is divided among [activity, seconds] pairs. */
export function paintShares(canvas, width, parts) {
  const [context, whole] = [fresh(canvas, width, 14), parts.reduce((sum, [, seconds]) => sum + seconds, 0)];
  let left = 0;
  for (const [name, seconds] of whole ? parts : []) {
    context.fillStyle = paintOf(context, name);
    context.fillRect(left, Math.round(7 - STYLES[name].height / 2), (width * seconds) / whole, STYLES[name].height);
    left += (width * seconds) / whole;
  }
}
