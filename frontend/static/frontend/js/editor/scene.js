/** A draft in the shape that the map's painters take, and what lies at a point of it. */

import { boxOf, nearestStretch } from "../map/site.js";
import { areaOf, coincide, encloses, endsOf, nearestOn, ringsOf, toCentimetre } from "./geometry.js";

// Rows are replaced and never changed, so what is worked out from one holds as long as it lives.
const shapes = new WeakMap();
const remembered = (make) => (row) => shapes.get(row) ?? shapes.set(row, make(row)).get(row);

export const asArea = remembered((row) => {
  const outline = ringsOf(row.outline);
  return { code: row.code, name: row.name, outline, box: boxOf(outline.flat()) };
});

const asLocation = remembered((row) => ({
  ...row,
  entrance_x: row.entrance_x ?? row.x,
  entrance_y: row.entrance_y ?? row.y,
}));

export function pointsOf(table, row) {
  if (table === "roads") return endsOf(row);
  return "outline" in row ? asArea(row).outline.flat() : [[row.x, row.y]];
}

export class Scene {
  constructor(draft) {
    this.facilities = draft.all("facilities").map(asArea);
    this.obstacles = draft.all("obstacles").map(asArea);
    this.locations = draft.all("locations").map(asLocation);
    this.roads = draft.all("roads");
    this.loaders = draft.all("loaders");
    const closures = draft.all("closures").filter(({ until }) => !until || until > draft.now);
    this.closed = closures.flatMap(({ road, location, loader }) => {
      const [table, code] = road ? ["roads", road] : location ? ["locations", location] : ["loaders", loader];
      const row = draft.get(table, code);
      return row ? [pointsOf(table, row)] : [];
    });
    this.box = boxOf([
      ...[...this.locations, ...this.loaders].map(({ x, y }) => [x, y]),
      ...this.roads.flatMap(endsOf),
      ...[...this.facilities, ...this.obstacles].flatMap(({ outline }) => outline[0] ?? []),
    ]);
    const [west, south, east, north] = this.box ?? [0, 0, 0, 0];
    this.locationSpacing = Math.sqrt(
      (Math.max(east - west, 200) * Math.max(north - south, 200)) / this.locations.length,
    );
  }

  /** The nearest location or loader within `reach` metres, as {table, code}. */
  signAt([x, y], reach, selected) {
    let found = null;
    for (const table of ["loaders", "locations"]) {
      for (const row of this[table]) {
        if (Math.abs(row.x - x) > reach) continue;
        // Of two in one place the other one wins, so that a second click reaches it.
        const metres = Math.hypot(row.x - x, row.y - y) + (selected?.code === row.code ? 0.01 : 0);
        if (metres < reach) [found, reach] = [{ table, code: row.code }, metres];
      }
    }
    return found;
  }

  thingAt(point, reach, selected) {
    const road = nearestStretch(this.roads, ...point, reach * 0.7);
    const area = (table) => {
      const code = this.areaAt(table, point);
      return code && { table, code };
    };
    return (
      this.signAt(point, reach, selected) ??
      (road && { table: "roads", code: road.code }) ??
      area("obstacles") ??
      area("facilities")
    );
  }

  /** The code of the smallest area around a point, or null. */
  areaAt(table, [x, y]) {
    const around = this[table].filter(
      ({ box, outline }) =>
        box && box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3] && encloses(outline, [x, y]),
    );
    return around.sort((one, other) => areaOf(one.outline[0]) - areaOf(other.outline[0]))[0]?.code ?? null;
  }

  /** The nearest end of a road, as {point, code}. */
  junctionAt([x, y], reach, except) {
    let found = null;
    for (const road of this.roads) {
      if (Math.abs(road.x1 - x) > reach && Math.abs(road.x2 - x) > reach) continue;
      for (const point of endsOf(road)) {
        const metres = Math.hypot(point[0] - x, point[1] - y);
        if (metres < reach && !(except && coincide(point, except)))
          [found, reach] = [{ point, code: road.code }, metres];
      }
    }
    return found;
  }

  /** The junction or else the point of a road that is within reach. Roads that end at `except` do not count. */
  snap(point, reach, except) {
    const junction = this.junctionAt(point, reach, except);
    if (junction) return junction.point;
    const roads = except ? this.roads.filter((road) => !endsOf(road).some((end) => coincide(end, except))) : this.roads;
    const road = nearestStretch(roads, ...point, reach);
    return road && toCentimetre(nearestOn(endsOf(road), point));
  }
}
