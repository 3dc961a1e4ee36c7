/** The live map's figures, its list of who is behind, and the reports in a loader's task list. */

import { byId, el, fill, setText } from "../dom.js";
import { duration, number, percent, quantity, say } from "../format.js";
import { empty, entry } from "../panel/parts.js";
import { KIND_NAMES } from "../words.js";
import { isBehind, isStopped, standingBadge } from "./words.js";

const MOST_LISTED = 50;

const OUTCOMES = {
  started: gettext("Set out %(time)s"),
  done: gettext("Done %(time)s"),
  short: gettext("Short %(time)s: only %(quantity)s"),
  blocked: gettext("Blocked %(time)s"),
};

const outOf = (part, whole) => say(gettext("%(part)s of %(whole)s"), { part: number(part), whole: number(whole) });

export function showFigures(figures, loaders) {
  const show = (name, value, note) => fill(byId(`live-${name}`), value, " ", el("small", {}, note));
  const { deliveries, deliveries_on_time: onTime } = figures;
  const reported = figures.lines_done + figures.lines_short + figures.lines_blocked;
  const working = loaders.filter((row) => row.lines).length;
  const share = deliveries ? percent(Math.floor((100 * onTime) / deliveries) / 100) : "–";
  show("done", number(reported), say(gettext("%(count)s planned by now"), { count: number(figures.lines_due) }));
  show("on-time", share, outOf(onTime, deliveries));
  const reporting = say(gettext("of %(count)s that report"), { count: number(figures.loaders_reporting) });
  show("behind", number(loaders.filter((row) => isBehind(row) && !isStopped(row)).length), reporting);
  show(
    "stopped",
    number(loaders.filter(isStopped).length),
    say(gettext("of %(count)s with tasks"), { count: number(working) }),
  );
}

export function progressNote(plan, row) {
  const done = say(gettext("%(part)s of %(whole)s tasks done"), {
    part: number(row.lines_done),
    whole: number(row.lines),
  });
  const seen = row.seen_s != null && say(gettext("seen %(time)s"), { time: plan.clock.moment(row.seen_s) });
  return [row.lines > 0 && done, seen].filter(Boolean).join(" · ");
}

/** `loaders` come the worst first. */
export function fillList(node, plan, loaders, closed) {
  const section = (title, rows, toEntry) =>
    rows.length > 0 && [
      el("h3", {}, title, " ", el("span", { class: "count" }, number(rows.length))),
      el("ul", { class: "entries" }, rows.slice(0, MOST_LISTED).map(toEntry)),
    ];
  const ofLoader = (row) =>
    entry("loader", row.loader, {
      name: plan.site.find("loader", row.loader)?.name,
      aside: standingBadge(row),
      note: progressNote(plan, row),
    });
  const ofClosure = ({ kind, code, untilS, note }) => {
    const until = say(gettext("Until %(time)s"), { time: untilS != null && plan.clock.moment(untilS) });
    const aside = el("span", { class: "badge short" }, untilS == null ? gettext("Until further notice") : until);
    return entry(kind, code, { name: KIND_NAMES[kind], aside, note });
  };
  const rest = loaders.filter((row) => !isStopped(row) && !isBehind(row) && row.lines);
  const isSilent = loaders.every(({ state }) => state === "silent" || state === "idle");
  const next = el(
    "div",
    {},
    isSilent &&
      empty(
        gettext("No reports yet"),
        gettext("Until a driver reports, the map shows that loader where the plan has it."),
      ),
    section(gettext("Stopped"), loaders.filter(isStopped), ofLoader),
    section(gettext("Closed"), closed, ofClosure),
    section(
      gettext("Behind"),
      loaders.filter((row) => isBehind(row) && !isStopped(row)),
      ofLoader,
    ),
    section(
      gettext("On plan"),
      rest.filter(({ state }) => state !== "silent"),
      ofLoader,
    ),
    !isSilent &&
      section(
        gettext("No reports"),
        rest.filter(({ state }) => state === "silent"),
        ofLoader,
      ),
  );
  if (next.isEqualNode(node.firstChild)) return;
  const focused = node.contains(document.activeElement) && document.activeElement.href;
  fill(node, next);
  if (focused) [...node.querySelectorAll("a")].find(({ href }) => href === focused)?.focus({ preventScroll: true });
}

/** Writes under each of the open loader's tasks what was reported of it. */
export function markTasks(plan, tasks) {
  const reports = new Map(tasks.map((task) => [task.task, task]));
  for (const row of byId("details").querySelectorAll("tr[data-task]")) {
    const [report, cell] = [reports.get(Number(row.dataset.task)), row.querySelector(".wide")];
    const old = cell.querySelector(".reported");
    if (!report) {
      old?.remove();
      continue;
    }
    const facts = {
      time: plan.clock.time(report.done_s ?? report.started_s),
      quantity: quantity(report.quantity ?? 0),
    };
    const lateS = report.done_s == null ? 0 : report.done_s - report.planned_s;
    const gap = say(lateS > 0 ? gettext("%(duration)s late") : gettext("%(duration)s early"), {
      duration: duration(Math.abs(lateS)),
    });
    const text = [say(OUTCOMES[report.status], facts), Math.abs(lateS) >= 1 && gap].filter(Boolean).join(" · ");
    setText(old ?? cell.appendChild(el("small", { class: "reported" })), text);
  }
}
