/** The on-time share and the tonne-km against the size of the fleet: a chart each, one above the other. */

import { scale, ticks } from "../chart.js";
import { fill, svg } from "../dom.js";
import { number, say } from "../format.js";

const HEIGHT = 190;
const MARGIN = { top: 34, right: 24, bottom: 26, left: 56 };
const text = (attributes, content) => svg("text", attributes, content);

export function drawCurve(node) {
  const curve = JSON.parse(node.dataset.curve);
  const share = (part, whole) => (point) => (point[whole] ? (100 * point[part]) / point[whole] : 100);
  const asShare = (value) => say(gettext("%(share)s%"), { share: number(value, 1) });
  const measures = [
    curve.points[0].orders > 0 && [gettext("Orders on time"), share("orders_on_time", "orders"), asShare, 100],
    [gettext("Demands on time"), share("met", "demands"), asShare, 100],
    [gettext("Tonne-km"), (point) => point.tonne_km, (value) => number(value, value < 10 ? 2 : 1)],
  ].filter(Boolean);
  fill(node, curve.points.length > 1 && measures.map((measure) => chart(node.clientWidth, curve, ...measure)));
}

function chart(width, { points, fleet, enough }, title, valueOf, write, ceiling = Infinity) {
  const [sizes, values] = [points.map((point) => point.loaders), points.map(valueOf)];
  const range = [sizes[0], sizes.at(-1)];
  const isSize = (tick) => Number.isInteger(tick) && tick >= range[0] && tick <= range[1];
  const xTicks = ticks(...range, width / 60).filter(isSize);
  const yTicks = ticks(Math.min(...values, ceiling - 1), Math.max(...values), 3);
  const x = scale(range, MARGIN.left + 12, width - MARGIN.right);
  const y = scale(yTicks, HEIGHT - MARGIN.bottom, MARGIN.top);
  const marks = new Map([
    [enough, gettext("would do")],
    [fleet, gettext("as it is")],
  ]);
  const dot = (size, index) => {
    const hint = say(gettext("%(size)s loaders: %(value)s"), { size: number(size), value: write(values[index]) });
    return svg("circle", { cx: x(size), cy: y(values[index]), r: marks.has(size) ? 5 : 3.5 }, svg("title", {}, hint));
  };
  const label = say(gettext("%(measure)s by the number of loaders"), { measure: title });
  return svg(
    "svg",
    { width, height: HEIGHT, role: "img", "aria-label": `${label}. ${gettext("The table below has the figures.")}` },
    text({ x: 0, y: 12, class: "title" }, label),
    yTicks.map((tick) => [
      svg("path", { class: "grid", d: `M${MARGIN.left} ${y(tick)}H${width - MARGIN.right}` }),
      text({ x: MARGIN.left - 10, y: y(tick) + 4, "text-anchor": "end" }, write(tick)),
    ]),
    xTicks.map((tick) => text({ x: x(tick), y: HEIGHT - 8, "text-anchor": "middle" }, number(tick))),
    [...marks].map(([size, name]) => [
      svg("path", { class: "mark", d: `M${x(size)} ${MARGIN.top - 14}V${HEIGHT - MARGIN.bottom}` }),
      size === fleet
        ? text({ x: x(size) + 5, y: MARGIN.top - 7 }, name)
        : text({ x: x(size) - 5, y: MARGIN.top - 7, "text-anchor": "end" }, name),
    ]),
    svg("path", { class: "line", d: `M${sizes.map((size, index) => `${x(size)} ${y(values[index])}`).join("L")}` }),
    sizes.map(dot),
  );
}
