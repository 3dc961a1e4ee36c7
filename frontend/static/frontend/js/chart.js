/** The best plan's tonne-km against the time searched. */

import { el, fill, svg } from "./dom.js";
import { figure, number, say } from "./format.js";

const HEIGHT = 260;
const MARGIN = { top: 28, right: 24, bottom: 28, left: 56 };

export function drawChart(node, history, active) {
  if (!(history.at(-1)?.seconds > 0)) {
    fill(node, active && el("p", { class: "empty" }, gettext("The chart begins when the search does.")));
    return;
  }
  const width = node.clientWidth;
  const values = history.map((point) => point.tonne_km);
  const [first, last] = [history[0], history.at(-1)];
  const xTicks = ticks(0, last.seconds, width / 110).filter((tick) => tick <= last.seconds);
  const yTicks = ticks(Math.min(...values), Math.max(...values), 4);
  const x = scale([0, last.seconds], MARGIN.left, width - MARGIN.right);
  const y = scale(yTicks, HEIGHT - MARGIN.bottom, MARGIN.top);
  const rises = values.some((value, index) => value > values[index - 1] * 1.001);
  const line = `M${history.map((point) => `${x(point.seconds)} ${y(point.tonne_km)}`).join("L")}`;
  const summary = { first: figure(first.tonne_km), last: figure(last.tonne_km) };

  const text = (attributes, content) => svg("text", attributes, content);
  fill(
    node,
    svg(
      "svg",
      {
        width,
        height: HEIGHT,
        role: "img",
        "aria-label": say(gettext("Tonne-km went from %(first)s to %(last)s."), summary),
      },
      text({ x: 0, y: 12 }, gettext("Tonne-km of the best plan so far")),
      yTicks.map((tick) => [
        svg("path", { class: "grid", d: `M${MARGIN.left} ${y(tick)}H${width - MARGIN.right}` }),
        text({ x: MARGIN.left - 10, y: y(tick) + 4, "text-anchor": "end" }, number(tick, 4)),
      ]),
      xTicks.map((tick) =>
        text({ x: x(tick), y: HEIGHT - 8, "text-anchor": "middle" }, say(gettext("%(s)s s"), { s: number(tick, 4) })),
      ),
      svg("path", { class: "line", d: line }),
      svg("circle", { cx: x(last.seconds), cy: y(last.tonne_km), r: 4 }),
    ),
    rises &&
      el("small", {}, gettext("The line rises where a plan serves the demands better, which counts before tonne-km.")),
  );
}

/** About `count` round numbers that enclose a range. */
export function ticks(least, most, count) {
  const span = Math.max(most - least, most / 100, 1e-3);
  const power = 10 ** Math.floor(Math.log10(span / count));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => span / size <= count * 1.001);
  const first = Math.floor(least / step);
  const last = Math.max(Math.ceil(most / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

export const scale = (range, from, to) => (value) =>
  from + ((value - range[0]) / (range.at(-1) - range[0])) * (to - from);
