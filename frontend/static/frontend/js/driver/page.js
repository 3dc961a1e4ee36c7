/** The driver's page. It shows the server's list less the taps that still wait to be sent, so it works on offline. */

import { get, post } from "../api.js";
import { packed } from "../containers.js";
import { byId, el, fill, setText } from "../dom.js";
import { delay, number, quantity, say } from "../format.js";
import { inWords } from "./last-report.js";
import { Outbox } from "./outbox.js";
import { showWay } from "./way.js";

const ASK_EVERY_MS = 4000;
const DOUBLE_TAP_MS = 500;
const BEHIND_FROM_S = 60;
const LATER_TASKS = 4;

const { loader, home, tasks: tasksUrl, reports: reportsUrl } = byId("main").dataset;
const outbox = new Outbox(`${reportsUrl} ${loader}`);
const tapButton = (kind) => document.querySelector(`[data-tap=${kind}]`);

let briefing = null;
let clockAheadMs = 0; // of the plant's clock, over this phone's
let connectionError = "";
let shownCard = "";
let lastTapAt = -Infinity;
let undone = ""; // what the last tap took back, in words
let shortOf = null; // the plan and task that the dialog asks about
let syncing = Promise.resolve();

function view() {
  const waiting = outbox.standing.flat();
  const ofPlan = waiting.filter((report) => report.plan === briefing.plan);
  const lacking = new Map(); // by demand: what waiting reports say was not loaded
  const tasks = [];
  for (const task of briefing.tasks) {
    const report = ofPlan.find((one) => one.task === task.task && one.kind !== "started");
    const lacks = lacking.get(task.demand) ?? 0;
    if (report && report.kind !== "done" && task.action === "load") {
      lacking.set(task.demand, lacks + task.quantity - (report.quantity ?? 0));
    } else if (!report) {
      const less = task.action === "unload" ? Math.min(lacks, task.quantity) : 0;
      lacking.set(task.demand, lacks - less);
      const stale = less > 0 && { containers: null, weight_kg: null }; // only the server counts and weighs
      if (task.quantity > less) tasks.push({ ...task, ...stale, quantity: task.quantity - less });
    }
  }
  const [next] = tasks;
  const visitOf = (report) => briefing.tasks.find((task) => task.task === report.task)?.visit;
  const health = waiting.findLast(({ kind }) => kind === "breakdown" || kind === "repaired");
  const isFirstVisit = next?.visit === briefing.tasks[0]?.visit;
  const { reversed } = outbox;
  const [tapped] = outbox.standing.at(-1) ?? [];
  const isUndoing = briefing.undo.some((key) => reversed.has(key));
  return {
    tasks,
    last: tapped ? { ...briefing.tasks.find(({ task }) => task === tapped.task), ...tapped } : !isUndoing && briefing.last_report,
    isUndoing,
    isClosed: briefing.status?.state === "closed",
    hasCargo: briefing.aboard.length > 0 || ofPlan.some((report) => leavesCargo(report)),
    isBroken: health ? health.kind === "breakdown" : briefing.status?.state === "broken_down",
    isStarted: (briefing.started && isFirstVisit) || ofPlan.some((report) => visitOf(report) === next?.visit),
    undo: outbox.standing.at(-1)?.map(({ key }) => key) ?? briefing.undo.filter((key) => !reversed.has(key)),
  };
}

const leavesCargo = ({ kind, task }) =>
  (kind === "blocked" || kind === "short") && briefing.tasks.find((one) => one.task === task)?.action === "unload";

const time = (moment) =>
  new Date(moment).toLocaleString(document.documentElement.lang, {
    timeZone: briefing.time_zone,
    timeStyle: "short",
    hourCycle: "h23",
    ...(day(moment) !== day(briefing.now) && { dateStyle: "medium" }),
  });
const day = (moment) => new Date(moment).toLocaleDateString("en", { timeZone: briefing.time_zone });
const place = (task) =>
  task.collects_from.length && !task.location_name
    ? say(gettext("Cargo of %(loaders)s"), { loaders: task.collects_from.join(", ") })
    : task.location_name || task.location;
const cargo = (task) => `${packed(task, quantity(task.quantity, task.unit))} ${task.resource_name || task.resource}`;
const verb = (task) => (task.action === "load" ? gettext("Load at") : gettext("Unload at"));

function card({ tasks: [task], isBroken, isClosed, isStarted, isUndoing, hasCargo }) {
  if (!briefing.plan) return el("h2", {}, gettext("No plan is published yet"));
  if (isUndoing) return el("h2", {}, gettext("Taking the report back…")); // only the server knows the task again
  const wait = el("p", {}, gettext("Wait for the dispatcher."));
  if (isBroken) return [el("h2", {}, gettext("Broken down")), wait];
  if (isClosed) return [el("h2", {}, gettext("Out of service")), wait];
  if (!task && hasCargo) {
    return [el("h2", {}, gettext("Cargo is still aboard")), ...briefing.aboard.map((one) => el("p", { class: "cargo" }, cargo(one))), wait];
  }
  if (!task && briefing.status.state === "blocked") return [el("h2", {}, gettext("Blocked")), wait];
  if (!task) return el("h2", {}, briefing.status.lines ? gettext("All tasks are done") : gettext("No tasks for now"));
  const behindS = briefing.status.behind_s;
  const when = isStarted
    ? say(gettext("Finish by %(time)s"), { time: time(task.done_by) })
    : say(gettext("Start by %(time)s"), { time: time(task.start_by) });
  const behind = say(gettext("%(delay)s behind"), { delay: delay(Math.floor(behindS / 60) * 60) });
  return [
    el("p", { class: "verb" }, verb(task)),
    el("h2", {}, place(task)),
    task.location_name && el("p", {}, task.location),
    el("p", { class: "cargo" }, cargo(task)),
    el("p", {}, task.resource, task.weight_kg !== null && ` · ${say(gettext("%(kg)s kg"), { kg: number(task.weight_kg, 1) })}`),
    el("p", { class: "when" }, when, behindS >= BEHIND_FROM_S && el("span", { class: "badge late" }, behind)),
  ];
}

function render() {
  const unsent = outbox.taps.length;
  const waits = ngettext("%(unsent)s report is kept, and will be sent.", "%(unsent)s reports are kept, and will be sent.", unsent);
  byId("unsent").hidden = !connectionError;
  setText(byId("unsent"), `${connectionError} ${unsent ? say(waits, { unsent }) : ""}`);
  if (!briefing) return;
  const now = view();
  const task = now.isBroken || now.isClosed || now.isUndoing ? undefined : now.tasks[0];
  const fresh = el("div", {}, card(now));
  if (fresh.textContent !== shownCard) {
    shownCard = fresh.textContent;
    fill(byId("task"), [...fresh.children]);
  }
  const spare = briefing.spare.map(cargo).join(", ");
  byId("spare").hidden = !spare;
  setText(byId("spare"), say(gettext("No task needs %(spare)s. Put it down, and tell the dispatcher where."), { spare }));
  byId("taps").hidden = !task;
  byId("undo").disabled = !now.undo.length;
  const last = undone || (now.last ? say(gettext("Last report: %(report)s"), { report: inWords(now.last) }) : "");
  byId("last-report").hidden = !last;
  setText(byId("last-report"), last);
  tapButton("started").disabled = now.isStarted;
  tapButton("breakdown").hidden = now.isBroken || now.isClosed || !briefing.plan;
  tapButton("repaired").hidden = !now.isBroken;
  const [x, y] = home.split(" ").map(Number);
  showWay(briefing.status?.x != null ? briefing.status : home ? { x, y } : null, task);
  const later = task ? now.tasks.slice(1, 1 + LATER_TASKS) : [];
  byId("later").hidden = !later.length;
  fill(
    byId("later").querySelector("ol"),
    later.map((one) => el("li", {}, `${verb(one)} ${place(one)}`, el("small", {}, `${time(one.start_by)} · ${cargo(one)}`))),
  );
}

function tap(reports) {
  undone = reports[0]?.reverses ? say(gettext("Taken back: %(report)s"), { report: inWords(view().last) }) : "";
  const stamp = new Date(Date.now() + clockAheadMs).toISOString();
  outbox.add(reports.map((report) => ({ time: stamp, ...report })));
  byId("refused").hidden = true;
  render();
  sync();
}

function reportsOf(kind) {
  const { tasks, undo } = view();
  if (kind === "undo") return undo.map((reverses) => ({ kind: "reversal", reverses }));
  if (kind === "breakdown" || kind === "repaired") return [{ kind, loader }];
  const lines = kind === "blocked" ? tasks.filter(({ visit }) => visit === tasks[0].visit) : [tasks[0]];
  const listed = (line) => (kind === "done" || kind === "short") && { planned_quantity: line.quantity };
  return lines.map((line) => ({ kind, loader, plan: briefing.plan, task: line.task, ...listed(line) }));
}

const sync = () => (syncing = syncing.then(exchange));

async function exchange() {
  try {
    const sent = [...outbox.taps];
    for (const reports of sent) await send(reports);
    const fresh = await get(tasksUrl, { loader });
    outbox.remove(sent); // only now, or their tasks would come back for a moment
    if (briefing && fresh.plan !== briefing.plan) announce(fresh);
    [briefing, clockAheadMs, connectionError] = [fresh, new Date(fresh.now) - Date.now(), ""];
  } catch (error) {
    connectionError = error.message;
  }
  render();
}

async function send(reports) {
  try {
    await post(reportsUrl, { reports });
  } catch (error) {
    if (error.status !== 400) throw error;
    byId("refused").hidden = false;
    setText(byId("refused"), say(gettext("A report was refused. %(cause)s"), { cause: error.message }));
  }
}

function announce(fresh) {
  if (!briefing.plan) return location.reload(); // for the map
  const list = (tasks) => JSON.stringify(tasks.map((task) => [task.action, task.location, task.resource, task.quantity]));
  const isSame = list(fresh.tasks) === list(view().tasks);
  const text = isSame ? gettext("A new plan is out. Your tasks are the same.") : gettext("A new plan is out. Your tasks have changed.");
  setText(byId("new-plan").querySelector("span"), text);
  byId("new-plan").className = isSame ? "notice" : "notice warning";
  byId("new-plan").hidden = false;
  if (!isSame) lastTapAt = performance.now(); // a finger on its way must not confirm a task that it has not seen
}

function onTap(button, kind) {
  button.addEventListener("click", () => {
    if (performance.now() - lastTapAt < DOUBLE_TAP_MS) return;
    lastTapAt = performance.now();
    tap(reportsOf(kind));
  });
}

for (const button of document.querySelectorAll("[data-tap]")) onTap(button, button.dataset.tap);
onTap(byId("undo"), "undo");
byId("new-plan").querySelector("button").addEventListener("click", () => (byId("new-plan").hidden = true));
byId("ask-short").addEventListener("click", () => {
  const [task] = view().tasks;
  [shortOf] = reportsOf("short");
  setText(byId("short").querySelector("label"), say(gettext("How much of %(cargo)s?"), { cargo: cargo(task) }));
  const max = task.divisible ? task.quantity : task.quantity - 1;
  Object.assign(byId("handled"), { max, step: task.divisible ? "any" : 1, value: max ? "" : 0 });
  byId("short").showModal();
});
byId("short").addEventListener("submit", () => tap([{ ...shortOf, quantity: Number(byId("handled").value) }]));
addEventListener("online", sync);

for (;;) {
  await sync();
  await new Promise((resume) => setTimeout(resume, ASK_EVERY_MS));
}
