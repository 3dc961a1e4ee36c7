/** Traffic per road and waiting per dock, over the map. The size of a mark tells its class, as its colour does. */

import { address } from "../address.js";
import { byId, el, fill, fillLater } from "../dom.js";
import { duration, number, percent, say } from "../format.js";
import { link } from "../panel/parts.js";
import { windowFields, windowQuery } from "../time-window.js";
import { fresh } from "../timeline/paint.js";
import { nearestStretch, rows } from "./site.js";
import { disc, ink } from "./symbols.js";

const LISTED = 3;
const MOST_LABELS = 40;
const [WIDTHS_PX, RADII_PX] = [
  [1.5, 3.5, 6.5, 10],
  [4, 7, 11, 16],
];
const ROUND_COUNTS = [0, 1, 2, 3, 4, 5, 6].flatMap((power) => [1, 2, 3, 4, 5, 7].map((digit) => digit * 10 ** power));
const ROUND_SECONDS = [1, 5, 10, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200, 14400, 28800, 86400];

export const passCount = (count) =>
  say(ngettext("%(count)s pass", "%(count)s passes", count), { count: number(count) });

const stroke = (context, path, level, shrink = 1) =>
  ink(context, path, { stroke: `heat-${level}`, width: Math.max(1, WIDTHS_PX[level] * shrink) });
const bubble = (context, x, y, level) =>
  ink(context, disc(x, y, RADII_PX[level]), { fill: `heat-${level}`, stroke: "heat-3", width: 1 });

const LAYERS = {
  traffic: {
    title: gettext("Passes, both ways together"),
    nothing: gettext("Nothing is driven in this time."),
    steps: ROUND_COUNTS,
    write: number,
    read: (answer) => rows(answer.stretches).map((row) => ({ ...row, value: row.passes })),
    swatch: (context, level) => stroke(context, new Path2D("M4 17H30"), level),
    name: (row) => row.road && link("road", row.road),
    paint(context, view, marks, site) {
      const paths = WIDTHS_PX.map(() => new Path2D());
      const long = [];
      for (const mark of marks) {
        const [x1, y1, x2, y2] = [view.x(mark.x1), view.y(mark.y1), view.x(mark.x2), view.y(mark.y2)];
        const [x, y, length] = [(x1 + x2) / 2, (y1 + y2) / 2, Math.hypot(x2 - x1, y2 - y1)];
        if (!view.shows(x, y, length / 2)) continue;
        paths[mark.level].moveTo(x1, y1);
        paths[mark.level].lineTo(x2, y2);
        if (length > 70 && long.length < MOST_LABELS && view.shows(x, y)) long.push([number(mark.value), x, y]);
      }
      // From afar, full widths would run into each other.
      const shrink = Math.min(1, Math.max(0.45, (site.locationSpacing * view.scale) / 42));
      paths.forEach((path, level) => stroke(context, path, level, shrink));
      return long;
    },
    at(marks, x, y, reach) {
      const mark = nearestStretch(marks, x, y, reach);
      if (!mark) return null;
      const facts = { passes: passCount(mark.passes), share: percent(mark.empty_passes / mark.passes) };
      return { code: mark.road, note: say(gettext("%(passes)s, %(share)s of them empty"), facts) };
    },
  },
  waiting: {
    title: gettext("Queueing at each location, in all"),
    nothing: gettext("No loader queues in this time."),
    steps: ROUND_SECONDS,
    write: duration,
    read: (answer, site) => answer.map((row) => ({ ...site.find("location", row.location), value: row.queue_s })),
    swatch: (context, level) => bubble(context, 17, 17, level),
    name: (row) => link("location", row.code),
    paint(context, view, marks) {
      const shown = marks.filter(({ x, y }) => view.shows(view.x(x), view.y(y)));
      for (const { x, y, level } of shown.toReversed()) bubble(context, view.x(x), view.y(y), level);
      const label = ({ value, x, y, level }) => [duration(value), view.x(x), view.y(y) + RADII_PX[level] + 8];
      return shown
        .filter(({ level }) => level)
        .slice(0, MOST_LABELS)
        .map(label);
    },
    at(marks, x, y, reach) {
      const mark = marks.find((place) => Math.hypot(place.x - x, place.y - y) < 2 * reach);
      return (
        mark && { code: mark.code, note: say(gettext("%(duration)s waiting"), { duration: duration(mark.value) }) }
      );
    },
  },
};

export function showLayers(plan, map) {
  const [buttons, card, legend] = [[...byId("layers").querySelectorAll("[data-layer]")], byId("layer-card"), el("div")];
  fill(card, legend, el("details", {}, el("summary", {}, gettext("Time")), windowFields(plan.clock)));
  let shown = null;
  const update = () => {
    const name = Object.hasOwn(LAYERS, address.get("layer")) ? address.get("layer") : null;
    const wanted = JSON.stringify([name, name && windowQuery()]);
    if (wanted === shown) return;
    shown = wanted;
    for (const button of buttons) button.setAttribute("aria-pressed", button.dataset.layer === name);
    card.hidden = !name;
    map.setOverlay(null);
    if (!name) return;
    const { from, until } = address.window;
    const span = plan.clock.between(from ?? 0, until ?? plan.clock.finishS);
    fill(card.querySelector("summary"), from == null && until == null ? gettext("Whole plan") : span);
    const content = el("div"); // one for each request, so that a slow answer cannot land in a later one
    fill(legend, content);
    fillLater(content, async () => {
      const answer = await plan.get(name, windowQuery());
      return content.isConnected && wanted === shown && present(LAYERS[name], answer, plan.site, map);
    });
  };
  for (const button of buttons) {
    button.disabled = false;
    const { layer } = button.dataset;
    button.addEventListener("click", () => address.go({ layer: address.get("layer") === layer ? null : layer }));
  }
  address.addEventListener("change", update);
  update();
}

/** Hands the marks, which come the largest first, to the map, and gives their legend. */
function present(layer, answer, site, map) {
  const marks = layer.read(answer, site);
  const title = el("h2", {}, layer.title);
  if (!marks.length) return [title, el("p", { class: "faint" }, layer.nothing)];
  const roundedDown = (value) => layer.steps.findLast((step) => step <= value) ?? 0;
  const floors = [0, ...[0.15, 0.4, 0.75].map((share) => roundedDown(marks[0].value * share))];
  for (const mark of marks) mark.level = floors.findLastIndex((floor) => floor <= mark.value);
  map.setOverlay({
    paint(context, view, labels) {
      for (const label of layer.paint(context, view, marks, site)) labels.write(...label, { weight: 650, fill: "ink" });
    },
    at: (x, y, reach) => layer.at(marks, x, y, reach),
  });

  const used = new Set(marks.map(({ level }) => level));
  const key = (floor, level) => {
    const swatch = el("canvas", { "aria-hidden": "true" });
    layer.swatch(fresh(swatch, 34, 34), level);
    const text = floor ? `≥ ${layer.write(floor)}` : `< ${layer.write(floors[level + 1] || layer.steps[0])}`;
    return used.has(level) && el("li", {}, swatch, text);
  };
  const worst = marks.slice(0, LISTED).filter(layer.name);
  const cut = say(gettext("The busiest %(shown)s of %(count)s stretches."), {
    shown: number(marks.length),
    count: number(answer.count ?? 0),
  });
  return [
    title,
    el("ul", { class: "classes" }, floors.map(key)),
    el(
      "ol",
      { "aria-label": gettext("The highest") },
      worst.map((mark) => el("li", {}, layer.name(mark), layer.write(mark.value))),
    ),
    answer.count > marks.length && el("small", {}, cut),
  ];
}
