/** The map's signs. Each has a shape of its own, so none depends on its colour. The legend is drawn from them too. */

const styles = getComputedStyle(document.documentElement);
const colours = new Map();

/** A colour of the style sheet, by the name of its custom property. */
export function colour(name) {
  if (!colours.has(name)) colours.set(name, styles.getPropertyValue(`--${name}`).trim());
  return colours.get(name);
}

export const font = (pixels, weight = 500) => `${weight} ${pixels}px ${styles.fontFamily}`;

export function ink(context, path, { fill, stroke, width = 1, dash = [] }) {
  if (fill) {
    context.fillStyle = colour(fill);
    context.fill(path, "evenodd");
  }
  if (stroke) {
    Object.assign(context, { strokeStyle: colour(stroke), lineWidth: width }).setLineDash(dash);
    context.stroke(path);
  }
}

export function disc(x, y, radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

// Signs are drawn in a box from -10 to 10.
const outline = (data, style) => (context) => ink(context, new Path2D(data), style);
const all =
  (...parts) =>
  (context) =>
    parts.forEach((part) => part(context));
const mark = (data, stroke = "paper") => outline(data, { stroke, width: 2 });
const round = (fill) => (context) => ink(context, disc(0, 0, 8), { fill, stroke: "paper", width: 1.5 });
const ARROW = "M9 0-7 7-3.5 0-7-7Z";
const BLOCK = "M-9-6H9V6H-9Z";
const ROAD = outline("M-7 0H7", { stroke: "road", width: 7 });

const SIGNS = {
  warehouse: outline("M-7-7H7V7H-7Z", { fill: "warehouse", stroke: "warehouse-edge", width: 1.5 }),
  work_centre: outline("M0-9 9 0 0 9-9 0Z", { fill: "work-centre", stroke: "work-centre-edge", width: 1.5 }),
  driving_loaded: all(
    outline(ARROW, { stroke: "paper", width: 3.5 }),
    outline(ARROW, { fill: "loaded", stroke: "loaded" }),
  ),
  driving_empty: outline(ARROW, { fill: "paper", stroke: "ink", width: 1.7 }),
  loading: all(round("handling"), mark("M-3.5 0h7M0-3.5v7")),
  unloading: all(round("handling"), mark("M-3.5 0h7")),
  waiting: all(round("waiting"), mark("M-2.2-3v6M2.2-3v6", "ink")),
  idle: (context) => ink(context, disc(0, 0, 4), { fill: "paper", stroke: "muted", width: 2 }),
  unmet: all(outline("M0-8.5 9 7.5H-9Z", { fill: "bad", stroke: "paper", width: 1.4 }), mark("M0-2.5v3.5M0 4.5v.1")),
  stopped: all(outline("M-8-8H8V8H-8Z", { fill: "bad", stroke: "paper", width: 1.5 }), mark("M-3.5-3.5l7 7m0-7-7 7")),
  closed: all(
    (context) => ink(context, disc(0, 0, 8), { fill: "paper", stroke: "bad", width: 2.8 }),
    outline("M-5 5 5-5", { stroke: "bad", width: 2.8 }),
  ),
  planned: (context) => ink(context, disc(0, 0, 7), { fill: "halo", stroke: "caution", width: 1.8, dash: [2, 3.5] }),
  behind: (context) => ink(context, disc(0, 0, 9), { stroke: "caution", width: 2 }),
  facility: outline(BLOCK, { fill: "facility", stroke: "facility-edge" }),
  obstacle: (context) => hatch(context, new Path2D(BLOCK)),
  road: ROAD,
  one_way: all(ROAD, outline("M-2-4 2 0-2 4", { stroke: "muted", width: 1.8 })),
  route_loaded: outline("M-8 0H8", { stroke: "route", width: 3 }),
  route_empty: outline("M-8 0H9", { stroke: "route", width: 2, dash: [2, 5] }),
};

export function hatch(context, path) {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
  ink(tile.getContext("2d"), new Path2D("M-1 9 9-1M-1 1 1-1M7 9 9 7"), { stroke: "obstacle-edge", width: 0.6 });
  ink(context, path, { fill: "obstacle" });
  context.fillStyle = context.createPattern(tile, "repeat");
  context.fill(path, "evenodd");
  ink(context, path, { stroke: "obstacle-edge" });
}

/** Makes `canvas` a picture of one sign, `size` pixels wide. */
export function paintSign(canvas, name, size, heading = 0) {
  canvas.width = canvas.height = Math.ceil(size * devicePixelRatio);
  const context = Object.assign(canvas.getContext("2d"), { lineJoin: "round", lineCap: "round" });
  context.translate(canvas.width / 2, canvas.width / 2);
  context.scale(canvas.width / 22, canvas.width / 22);
  context.rotate(-heading);
  SIGNS[name](context);
  return canvas;
}

const HEADINGS = 32;
const sprites = new Map();

/** Copies a sign from a ready picture, which is several times quicker than drawing its outline. */
export function stamp(context, name, x, y, size, heading = 0) {
  const turn = Math.round((heading / (2 * Math.PI)) * HEADINGS);
  const key = `${name} ${size} ${turn} ${devicePixelRatio}`;
  if (!sprites.has(key)) {
    sprites.set(key, paintSign(document.createElement("canvas"), name, size, (turn / HEADINGS) * 2 * Math.PI));
  }
  context.drawImage(sprites.get(key), x - size / 2, y - size / 2, size, size);
}

/** Writes texts on the map, and leaves out those that would cover an earlier one. */
export class Labels {
  taken = [];

  constructor(context) {
    this.context = context;
  }

  reserve(x, y, width, height) {
    this.taken.push({ x, y, width, height });
  }

  write(text, x, y, { size = 11, weight = 500, fill = "muted", room = Infinity } = {}) {
    const context = this.context;
    context.font = font(size, weight);
    const width = context.measureText(text).width + 4;
    if (width > room || this.#covers(x, y, width, size)) return false;
    this.reserve(x, y, width, size + 2);
    Object.assign(context, { strokeStyle: colour("halo"), fillStyle: colour(fill), lineWidth: 3 }).setLineDash([]);
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
    return true;
  }

  /** A text on a plate, for what moves across other texts. */
  tag(text, x, y, tone) {
    const context = Object.assign(this.context, { font: font(11, 650) });
    const [plate, width] = [new Path2D(), context.measureText(text).width + 12];
    if (this.#covers(x, y, width, 18)) return;
    this.reserve(x, y, width, 18);
    plate.roundRect(x - width / 2, y - 9, width, 18, 5);
    ink(context, plate, { fill: `${tone}-wash`, stroke: tone, width: 0.75 });
    Object.assign(context, { fillStyle: colour(tone) }).fillText(text, x, y + 0.5);
  }

  #covers(x, y, width, height) {
    return this.taken.some(
      (box) => Math.abs(box.x - x) < (box.width + width) / 2 && Math.abs(box.y - y) < (box.height + height) / 2,
    );
  }
}
