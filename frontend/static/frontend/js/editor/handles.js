/**
 * The points by which a thing is dragged. A handle is `at` a point and has a `shape`; `ghost(to)` gives the lines to
 * show on the way, and `drop(to, joins)` makes the edit. One that `snaps` is drawn to roads.
 */

import { moveJunction, roadsAt, shapeArea } from "./edits.js";
import { coincide, edgesOf, endsOf, toCentimetre } from "./geometry.js";
import { asArea } from "./scene.js";

const ENTRANCE_PX = 26; // how far below its location the handle of an entrance waits until it is placed

export function handlesOf(draft, { table, code }, metresPerPixel) {
  const row = draft.get(table, code);
  if (table === "roads") return endsOf(row).map((end) => junctionHandle(draft, end));
  if ("outline" in row) return areaHandles(draft, table, row);
  const at = [row.x, row.y];
  const own = { at, shape: "ring", ghost: (to) => [[at, to]], drop: ([x, y]) => draft.update(table, code, { x, y }) };
  if (table === "loaders") return [{ ...own, snaps: true }];
  const isApart = row.entrance_x != null && !coincide(at, [row.entrance_x, row.entrance_y]);
  const entrance = {
    at: isApart ? [row.entrance_x, row.entrance_y] : [row.x, row.y - ENTRANCE_PX * metresPerPixel],
    shape: "entrance",
    from: at,
    snaps: true,
    ghost: (to) => [[at, to]],
    drop: ([entrance_x, entrance_y]) => draft.update(table, code, { entrance_x, entrance_y }),
  };
  const follows = ([x, y]) => draft.update(table, code, { x, y, entrance_x: null, entrance_y: null });
  return [isApart ? own : { ...own, drop: follows }, entrance];
}

export function junctionHandle(draft, at) {
  let others;
  return {
    at,
    shape: "corner",
    snaps: true,
    ghost(to) {
      others ??= roadsAt(draft, at).flatMap((road) => endsOf(road).filter((end) => !coincide(end, at)));
      return others.map((end) => [end, to]);
    },
    drop: (to, joins) => moveJunction(draft, at, to, joins),
  };
}

function areaHandles(draft, table, row) {
  const { outline: rings, box } = asArea(row);
  if (!box) return [];
  const handle = (at, shape, reshape) => ({
    at,
    shape,
    ghost: (to) => reshape(to).flatMap(edgesOf),
    drop: (to) => shapeArea(draft, table, row.code, reshape(to)),
  });
  const centre = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  const shifted = (to) =>
    rings.map((ring) => ring.map(([x, y]) => toCentimetre([x + to[0] - centre[0], y + to[1] - centre[1]])));
  return [
    ...rings.flatMap((ring, number) =>
      edgesOf(ring).flatMap(([corner, next], at) => [
        handle(corner, "corner", (to) => rings.with(number, ring.with(at, to))),
        handle([(corner[0] + next[0]) / 2, (corner[1] + next[1]) / 2], "middle", (to) =>
          rings.with(number, ring.toSpliced(at + 1, 0, to)),
        ),
      ]),
    ),
    handle(centre, "ring", shifted),
  ];
}
