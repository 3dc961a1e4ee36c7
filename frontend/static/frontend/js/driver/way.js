import { byId, fill, svg } from "../dom.js";

const NARROWEST_M = 160;

/** Frames the small map round the loader and its goal. The dotted line gives the direction, and is no route. */
export function showWay(from, to) {
  const map = byId("way");
  map.classList.toggle("absent", !to);
  if (!to) return;
  const here = from ?? to;
  const width = Math.max(NARROWEST_M, 1.5 * Math.abs(to.x - here.x), 3.4 * Math.abs(to.y - here.y));
  map.setAttribute("viewBox", [(here.x + to.x - width) / 2, -(here.y + to.y) / 2 - width / 4, width, width / 2].join(" "));
  const unit = width / 50;
  const label = ({ x, y }, text, isAbove) =>
    svg("text", { x, y: -y + (isAbove ? -1.7 : 3) * unit, "font-size": 1.9 * unit }, text);
  fill(
    byId("marks"),
    from && [
      svg("line", { x1: from.x, y1: -from.y, x2: to.x, y2: -to.y }),
      svg("rect", { x: from.x - unit, y: -from.y - unit, width: 2 * unit, height: 2 * unit }),
      label(from, gettext("You"), from.y > to.y),
    ],
    svg("circle", { cx: to.x, cy: -to.y, r: 1.1 * unit }),
    label(to, to.location, to.y >= here.y),
  );
}
