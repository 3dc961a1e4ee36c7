/** The editor's two canvases: the site, painted after each edit, and above it all that follows the pointer. */

import { clamp, paintNames, paintSite } from "../map/paint-site.js";
import { disc, ink, Labels, stamp } from "../map/symbols.js";
import { endsOf } from "./geometry.js";

const MOST_JUNCTIONS = 1500; // more would hide the roads
const MOST_LARGE_LOADERS = 150;

const onCanvas = (view, [x, y]) => [view.x(x), view.y(y)];

function pathOf(view, lines) {
  const path = new Path2D();
  for (const [from, to] of lines) {
    path.moveTo(...onCanvas(view, from));
    path.lineTo(...onCanvas(view, to));
  }
  return path;
}

export function paintScene(context, view, scene) {
  paintSite(context, view, scene);
  const inView = (points) => points.map((point) => onCanvas(view, point)).filter((point) => view.shows(...point));
  const junctions = inView(scene.roads.flatMap(endsOf));
  if (junctions.length <= MOST_JUNCTIONS * 2) {
    const [dots, radius] = [new Path2D(), clamp(view.scale, 1.2, 3)];
    for (const point of junctions) dots.addPath(disc(...point, radius));
    ink(context, dots, { stroke: "obstacle-edge", width: 1.2 });
  }
  const closedRoads = scene.closed.filter((points) => points.length > 1);
  ink(context, pathOf(view, closedRoads), { stroke: "bad", width: 2.5, dash: [5, 6] });
  paintNames(new Labels(context), view, scene);
  const loaders = inView(scene.loaders.map(({ x, y }) => [x, y]));
  for (const point of loaders) stamp(context, "driving_loaded", ...point, loaders.length > MOST_LARGE_LOADERS ? 7 : 16);
  const middle = ([first, last = first]) => [(first[0] + last[0]) / 2, (first[1] + last[1]) / 2];
  for (const point of inView(scene.closed.map(middle))) stamp(context, "closed", ...point, 16);
}

/** `lines` are the selection's, `ghosts` what a click or a drop would make, and `aim` where that would be. */
export function paintWork(context, view, { lines, handles, ghosts, aim, isSnapped }) {
  ink(context, pathOf(view, lines), { stroke: "accent", width: 2 });
  ink(context, pathOf(view, ghosts), { stroke: "accent", width: 2, dash: [6, 5] });
  for (const { at, shape, from } of handles) {
    const point = onCanvas(view, at);
    if (shape === "ring") ink(context, disc(...point, 11), { fill: "route-wash", stroke: "accent", width: 2 });
    else if (shape === "middle") ink(context, disc(...point, 3.5), { fill: "accent-wash", stroke: "accent" });
    else {
      if (from) ink(context, pathOf(view, [[from, at]]), { stroke: "accent", dash: [2, 3] });
      ink(context, disc(...point, 5.5), { fill: "paper", stroke: "accent", width: 2 });
      const labelY = point[1] + (from?.[1] < at[1] ? -15 : 15);
      if (from) new Labels(context).write(gettext("Entrance"), point[0], labelY, { fill: "accent" });
    }
  }
  if (!aim) return;
  ink(context, disc(...onCanvas(view, aim), 3), { fill: isSnapped ? "good" : "accent" });
  if (isSnapped) ink(context, disc(...onCanvas(view, aim), 9), { stroke: "good", width: 2 });
}
