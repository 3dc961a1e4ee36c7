/** What can be done to a draft. Call these inside `draft.edit`. */

import { Refusal } from "./draft.js";
import { areaOf, coincide, crossesItself, crossing, distance, endsOf } from "./geometry.js";
import { nearestOn, toCentimetre, wktOf } from "./geometry.js";

const ON_ROAD_M = 0.011; // a point that was rounded to the centimetre may lie this far beside its road
const FIRST_LOADER = { speed_m_s: 2, capacity_kg: 1500, tare_kg: 2500 };

const liesWithin = (ends, point) =>
  distance(nearestOn(ends, point), point) < ON_ROAD_M && !ends.some((end) => coincide(end, point));
const asColumns = ([x1, y1], [x2, y2]) => ({ x1, y1, x2, y2 });

export function addLocation(draft, kind, [x, y], facility) {
  const code = draft.freeCode("locations", kind === "warehouse" ? "W" : "WC");
  const entrance = { entrance_x: null, entrance_y: null };
  return draft.put("locations", { code, name: "", kind, facility, x, y, ...entrance, docks: 1 });
}

/** Fleets have many of a kind, so a new loader is like the last one. */
export function addLoader(draft, [x, y]) {
  const { speed_m_s, capacity_kg, tare_kg, slots = null } = draft.all("loaders").at(-1) ?? FIRST_LOADER;
  const code = draft.freeCode("loaders", "L");
  return draft.put("loaders", { code, name: "", x, y, speed_m_s, capacity_kg, tare_kg, slots });
}

export function addClosure(draft, column, code) {
  const row = { code: draft.freeCode("closures", "C"), [column]: code, from: draft.now, until: null, note: "" };
  return draft.put("closures", row);
}

/** Gives an outline to the area with this code, or without a code to a new one. */
export function shapeArea(draft, table, code, rings) {
  if (rings.some((ring) => ring.length < 3) || crossesItself(rings) || !rings.every(areaOf)) {
    throw new Refusal(gettext("An outline needs three corners or more, and its edges must not cross."));
  }
  code ??= draft.freeCode(table, table === "facilities" ? "F" : "O");
  return draft.update(table, code, { code, outline: wktOf(rings) });
}

/** With `joins`, the road is cut wherever it meets another, and so is the other. No stretch is laid twice. */
export function addRoad(draft, from, to, { oneWay, joins }) {
  const cuts = [];
  for (const road of joins ? draft.all("roads") : []) {
    const ends = endsOf(road);
    const touching = ends.filter((end) => liesWithin([from, to], end));
    const isMet = [from, to].some((point) => distance(nearestOn(ends, point), point) < ON_ROAD_M);
    const crossed = !touching.length && !isMet && crossing([from, to], ends);
    cuts.push(...touching, ...(crossed ? [toCentimetre(crossed)] : []));
  }
  const points = [from, ...cuts.sort((one, other) => distance(from, one) - distance(from, other)), to];
  if (joins) for (const point of points) splitAt(draft, point);
  for (let at = 1; at < points.length; at++) {
    const piece = [points[at - 1], points[at]];
    if (!coincide(...piece) && !isLaid(draft, piece, oneWay)) {
      draft.put("roads", { code: draft.freeCode("roads", "R"), ...asColumns(...piece), one_way: oneWay });
    }
  }
}

function isLaid(draft, [from, to], oneWay) {
  return draft.all("roads").some((road) => {
    const [first, last] = endsOf(road);
    const [along, against] = [coincide(first, from) && coincide(last, to), coincide(first, to) && coincide(last, from)];
    return along || (against && !(oneWay && road.one_way));
  });
}

/** Cuts each road that passes through a point. Both parts keep its direction and its closures. */
function splitAt(draft, point) {
  for (const road of draft.all("roads")) {
    const [first, last] = endsOf(road);
    if (!liesWithin([first, last], point)) continue;
    draft.update("roads", road.code, asColumns(first, point));
    const { code } = draft.put("roads", { ...road, code: draft.freeCode("roads", "R"), ...asColumns(point, last) });
    for (const closure of draft.naming("roads", road.code)) {
      draft.put("closures", { ...closure, code: draft.freeCode("closures", "C"), road: code });
    }
  }
}

export const roadsAt = (draft, point) =>
  draft.all("roads").filter((road) => endsOf(road).some((end) => coincide(end, point)));

/** Moves every road's end that is at `from`. A road that shrinks to nothing goes. */
export function moveJunction(draft, from, to, joins) {
  for (const road of roadsAt(draft, from)) {
    const ends = endsOf(road).map((end) => (coincide(end, from) ? to : end));
    if (coincide(...ends)) draft.remove("roads", road.code);
    else draft.update("roads", road.code, asColumns(...ends));
  }
  if (joins) splitAt(draft, to);
}

export function reverseRoad(draft, road) {
  draft.update("roads", road.code, asColumns(...endsOf(road).reverse()));
}
