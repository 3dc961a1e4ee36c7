/** The page of shift figures. */

import { address } from "./address.js";
import { byId, el, fill, fillLater } from "./dom.js";
import { duration, figure, number, percent, say } from "./format.js";
import { linkTo } from "./links.js";
import { empty, pager } from "./panel/parts.js";
import { Plan } from "./plan.js";
import { windowFields, windowQuery } from "./time-window.js";
import { paintShares, paintSwatch } from "./timeline/paint.js";

const PAGE_SIZE = 50;
const ACTIVITIES = [
  ["driving_loaded", "loaded_s", gettext("Driving loaded")],
  ["driving_empty", "empty_s", gettext("Driving empty")],
  ["handling", "handling_s", gettext("Handling")],
  ["waiting", "waiting_s", gettext("Queueing")],
  ["idle", "idle_s", gettext("Idle")],
];

const plan = new Plan(byId("main").dataset);

/** Rounded down, so that 100% means all. */
const share = (part, whole) =>
  whole ? say(gettext("%(share)s%"), { share: number(Math.floor((part / whole) * 1000 + 1e-9) / 10, 1) }) : "–";
const outOf = (part, whole) => say(gettext("%(part)s of %(whole)s"), { part: number(part), whole: number(whole) });
const lateness = (seconds) =>
  say(seconds < 0 ? gettext("%(duration)s early") : gettext("%(duration)s late"), {
    duration: duration(Math.abs(seconds)),
  });
const tile = (label, value, note) => el("div", {}, el("dt", {}, label), el("dd", {}, value, el("small", {}, note)));
const card = (title, ...children) => el("section", { class: "card" }, el("h2", {}, title), children);

function timeBar(row, width) {
  const words = ACTIVITIES.map(([, field, label]) => `${label} ${duration(row[field])}`).join(", ");
  const canvas = el("canvas", { role: "img", "aria-label": words, title: words });
  paintShares(
    canvas,
    width,
    ACTIVITIES.map(([name, field]) => [name, row[field]]),
  );
  return canvas;
}

function plannedCard(planned, fleetSize) {
  const onDutyS = ACTIVITIES.reduce((sum, [, field]) => sum + planned[field], 0);
  const key = ([name, field, label]) => {
    const swatch = el("canvas", { "aria-hidden": "true" });
    paintSwatch(swatch, name);
    return el("li", {}, swatch, label, el("strong", {}, share(planned[field], onDutyS)));
  };
  const km = (value) => ({ km: figure(value) });
  return card(
    gettext("As planned"),
    el(
      "dl",
      { class: "figures tiles" },
      tile(gettext("On time"), share(planned.met, planned.demands), outOf(planned.met, planned.demands)),
      tile(gettext("Tonne-km"), figure(planned.tonne_km), say(gettext("over %(km)s km"), km(planned.km))),
      tile(
        gettext("Empty running"),
        share(planned.empty_km, planned.km),
        say(gettext("%(km)s km"), km(planned.empty_km)),
      ),
      tile(gettext("Use of the fleet"), share(planned.use, 1), gettext("of its time on duty")),
      tile(
        gettext("Loaders used"),
        number(planned.loaders_used),
        say(gettext("of %(count)s"), { count: number(fleetSize) }),
      ),
    ),
    el("ul", { class: "activities", "aria-label": gettext("The fleet's time on duty") }, ACTIVITIES.map(key)),
  );
}

function actualCard(actual) {
  const title = gettext("As reported");
  if (!actual) return card(title, el("p", {}, gettext("Nothing that is planned for this time has been reported.")));
  const counted = { met: outOf(actual.met, actual.demands), share: share(actual.planned_met, actual.demands) };
  return card(
    title,
    el(
      "dl",
      { class: "figures tiles" },
      tile(gettext("On time"), share(actual.met, actual.demands), say(gettext("%(met)s; planned %(share)s"), counted)),
      tile(
        gettext("Tonnes delivered"),
        figure(actual.tonnes),
        say(gettext("planned %(tonnes)s"), { tonnes: figure(actual.planned_tonnes) }),
      ),
      tile(
        gettext("Tasks on average"),
        lateness(actual.delay_s),
        say(gettext("at worst %(delay)s"), { delay: lateness(actual.longest_delay_s) }),
      ),
      tile(gettext("Tasks reported"), share(actual.reported, actual.tasks), outOf(actual.reported, actual.tasks)),
      tile(
        gettext("Short or blocked"),
        number(actual.short + actual.blocked),
        say(gettext("%(count)s blocked"), { count: number(actual.blocked) }),
      ),
    ),
  );
}

function loaderTable({ loaders, actual }) {
  const name = (row) => [
    linkTo(plan, "timeline", { loader: row.code, ...address.window }, row.code),
    el("small", {}, row.name),
  ];
  const columns = [
    ["code", gettext("Loader"), name, ""],
    [null, gettext("Time on duty"), (row) => timeBar(row, 220), ""],
    ["use", gettext("Use"), (row) => el("strong", {}, percent(row.use))],
    ["tonne_km", gettext("Tonne-km"), (row) => figure(row.tonne_km)],
    ["km", gettext("km"), (row) => figure(row.km)],
    ["empty_share", gettext("Empty"), (row) => (row.km ? percent(row.empty_share) : "–")],
    ["waiting_s", gettext("Queueing"), (row) => (row.waiting_s >= 0.5 ? duration(row.waiting_s) : "–")],
    actual && ["delay_s", gettext("As reported"), (row) => (row.reported ? lateness(row.delay_s) : "–")],
  ].filter(Boolean);
  const known = columns.flatMap(([field]) => (field ? [field, `-${field}`] : []));
  const ordering = known.includes(address.get("ordering")) ? address.get("ordering") : "-use";
  const [sorted, sign] = ordering.startsWith("-") ? [ordering.slice(1), -1] : [ordering, 1];
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const rows = loaders.map((row) => ({ ...row, empty_share: row.empty_km / (row.km || 1) }));
  rows.sort((one, other) => sign * (sorted === "code" ? compare(one.code, other.code) : one[sorted] - other[sorted]));
  const page = Math.min(Math.max(Number.parseInt(address.get("page"), 10) || 1, 1), Math.ceil(rows.length / PAGE_SIZE));

  const heading = ([field, label, , kind = "number"]) => {
    const descends = field === sorted ? sign > 0 : field !== "code";
    const onclick = () => address.go({ ordering: descends ? `-${field}` : field, page: null });
    const order = field === sorted && (sign > 0 ? "ascending" : "descending");
    return el(
      "th",
      { scope: "col", class: kind, "aria-sort": order },
      field ? el("button", { type: "button", onclick }, label) : label,
    );
  };
  const line = (row) =>
    el(
      "tr",
      {},
      columns.map(([, , cell, kind = "number"]) => el("td", { class: kind }, cell(row))),
    );
  return el(
    "section",
    { class: "card wide-table fleet-use", "aria-label": gettext("Use of each loader"), tabindex: -1 },
    rows.length
      ? el(
          "table",
          {},
          el("thead", {}, el("tr", {}, columns.map(heading))),
          el("tbody", {}, rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map(line)),
        )
      : empty(gettext("This plan has no loaders")),
    rows.length > PAGE_SIZE && pager(page, PAGE_SIZE, rows.length, (to) => address.go({ page: to })),
  );
}

let shown = {};

function update() {
  const query = JSON.stringify(windowQuery());
  if (query === shown.query && shown.answer) {
    const wasSorting = document.activeElement.closest("th");
    const table = loaderTable(shown.answer);
    document.querySelector(".fleet-use").replaceWith(table);
    return (wasSorting ? table.querySelector("[aria-sort] button") : table).focus();
  }
  const own = (shown = { query });
  const content = el("div", { class: "shift" }); // one for each request, so that a slow answer cannot land in a later one
  fill(byId("shift"), content);
  fillLater(content, async () => {
    const answer = (own.answer = await plan.get("figures", windowQuery()));
    return [plannedCard(answer.planned, answer.loaders.length), actualCard(answer.actual), loaderTable(answer)];
  });
}

byId("window").replaceWith(windowFields(plan.clock));
address.addEventListener("change", update);
update();
