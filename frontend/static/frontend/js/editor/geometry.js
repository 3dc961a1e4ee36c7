/** Points are [x, y] in metres. */

export const toCentimetre = (point) => point.map((metres) => Math.round(metres * 100) / 100);
export const distance = ([x1, y1], [x2, y2]) => Math.hypot(x2 - x1, y2 - y1);
export const endsOf = ({ x1, y1, x2, y2 }) => [
  [x1, y1],
  [x2, y2],
];

/** The planner joins roads whose ends agree to the centimetre. */
export const coincide = ([x1, y1], [x2, y2]) =>
  Math.round(x1 * 100) === Math.round(x2 * 100) && Math.round(y1 * 100) === Math.round(y2 * 100);

export function nearestOn([[x1, y1], [x2, y2]], [x, y]) {
  const [east, north] = [x2 - x1, y2 - y1];
  const share = Math.min(Math.max(((x - x1) * east + (y - y1) * north) / (east ** 2 + north ** 2 || 1), 0), 1);
  return [x1 + share * east, y1 + share * north];
}

/** Where two stretches cross, or null. */
export function crossing([[ax, ay], [bx, by]], [[cx, cy], [dx, dy]]) {
  const turn = (bx - ax) * (dy - cy) - (by - ay) * (dx - cx);
  const first = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx)) / turn;
  const second = ((cx - ax) * (by - ay) - (cy - ay) * (bx - ax)) / turn;
  return first > 0 && first < 1 && second > 0 && second < 1 ? [ax + first * (bx - ax), ay + first * (by - ay)] : null;
}

export const edgesOf = (ring) => ring.map((corner, at) => [corner, ring[(at + 1) % ring.length]]);

export const areaOf = (ring) =>
  Math.abs(edgesOf(ring).reduce((sum, [[x1, y1], [x2, y2]]) => sum + x1 * y2 - x2 * y1, 0)) / 2;

export function encloses(rings, [x, y]) {
  const passes = ([[x1, y1], [x2, y2]]) => y1 > y !== y2 > y && x < x1 + ((y - y1) / (y2 - y1)) * (x2 - x1);
  return rings.flatMap(edgesOf).filter(passes).length % 2 === 1;
}

export function crossesItself(rings) {
  const edges = rings.flatMap(edgesOf);
  const meet = (one, other) => one.some((end) => other.includes(end));
  return edges.some((edge, at) => edges.slice(at + 1).some((other) => !meet(edge, other) && crossing(edge, other)));
}

/** The rings of a polygon in WKT, each without the repeat of its first corner. */
export const ringsOf = (text) =>
  (text?.match(/\([^()]+\)/g) ?? []).map((ring) =>
    ring
      .slice(1, -1)
      .split(",")
      .slice(0, -1)
      .map((corner) => corner.trim().split(/\s+/).slice(0, 2).map(Number)),
  );

export const wktOf = (rings) =>
  `POLYGON (${rings.map((ring) => `(${[...ring, ring[0]].map((corner) => corner.join(" ")).join(", ")})`).join(", ")})`;
