/** The page of a plan's operations. It shows what its address asks for. */

import { address } from "../address.js";
import { byId, el, fill, fillLater, setText } from "../dom.js";
import { number, percent, say } from "../format.js";
import { empty } from "../panel/parts.js";
import { NotInPlan, Plan } from "../plan.js";
import { bindSearch } from "../production/table-page.js";
import { Chart } from "./chart.js";
import { describeOperation, describeOrder, tooltip } from "./details.js";
import { Schedule, spanOf } from "./schedule.js";
import { TimeScale } from "./time-scale.js";

const SAVE_AFTER_MS = 400; // browsers limit how often a page may rewrite its address
const plan = new Plan(byId("main").dataset);
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
const byFacility = (one, other) =>
  collator.compare(one.facility, other.facility) || collator.compare(one.code, other.code);

class GanttPage {
  #order = null; // {code, operations, marks}
  #selected = null;
  #saving = null;
  #byFacility = null;

  constructor(schedule) {
    this.schedule = schedule;
    this.scale = new TimeScale(plan.clock, schedule.horizonS);
    this.chart = new Chart(plan, this.scale, (operation) => tooltip(plan, operation));
    this.chart.addEventListener("pick", ({ detail }) => address.go({ operation: detail?.id }, { replace: true }));
    this.chart.addEventListener("move", () => {
      clearTimeout(this.#saving);
      this.#saving = setTimeout(() => this.#saveWindow(), SAVE_AFTER_MS);
    });
    this.#bindTools();
    address.addEventListener("change", () => this.update());
    address.addEventListener("travel", () => this.#restoreWindow());
    this.#fit();
  }

  async open() {
    const [from, until] = ["from", "until"].map((name) => address.get(name));
    await this.update();
    const selected = this.#selected;
    if (selected && !this.#order) this.scale.fit(selected.start_s, selected.end_s, 4);
    this.#restoreWindow(from, until);
  }

  async update() {
    const code = address.get("order");
    const isOtherOrder = code !== (this.#order?.code ?? null);
    if (isOtherOrder) await this.#highlight(code);
    const selected = this.schedule.operation(address.get("operation"));
    const centre = selected?.centre ?? this.schedule.centres.find((one) => one.code === address.get("work_centre"));
    const centres = this.#centres(centre);
    const now = { seconds: plan.clock.now(), label: gettext("Now"), colour: "muted" };
    const isNew = centre !== this.chart.look.centre;
    this.chart.setCentres(centres);
    this.chart.setLook({
      selected,
      centre,
      highlighted: this.#order?.operations,
      marks: [now, ...(this.#order?.marks ?? [])],
    });
    const hasNone = this.#order?.operations?.size === 0;
    const why = hasNone ? gettext("This order has no operations.") : gettext("No work centre matches.");
    fill(byId("no-rows"), why).hidden = centres.length > 0;
    setText(byId("row-count"), number(centres.length));
    if (isNew) this.chart.revealRow(centre);
    if (selected !== this.#selected || isOtherOrder) this.#select(selected);
  }

  /** The rows that the tools ask for, and in any case the one that the address names. */
  #centres(named) {
    const choose = (id, known) => (byId(id).value = known.includes(address.get(id)) ? address.get(id) : known[0]);
    const own = this.#order?.operations;
    const sort = choose("sort", own ? ["start", "load", "facility"] : ["load", "start", "facility"]);
    const [showsAll, wanted] = [choose("show", ["used", "all"]) === "all", (address.get("q") ?? "").toLowerCase()];
    const used = new Set([...(own ?? this.schedule.operations)].map(({ centre }) => centre)); // by first start
    const matches = ({ code, name, facility }) =>
      [code, name, facility].some((text) => text.toLowerCase().includes(wanted));
    const sorted = {
      load: () => this.schedule.centres,
      start: () => [...new Set([...used, ...this.schedule.centres])],
      facility: () => (this.#byFacility ??= this.schedule.centres.toSorted(byFacility)),
    }[sort]();
    setText(byId("show").options[0], own ? gettext("Used by the order") : gettext("In use"));
    return sorted.filter((centre) => centre === named || ((showsAll || used.has(centre)) && matches(centre)));
  }

  async #highlight(code) {
    const order = (this.#order = code ? { code } : null);
    const line = el("div"); // one for each order, so that a slow answer cannot land in a later one
    const clear = el(
      "button",
      { class: "more", type: "button", onclick: () => address.go({ order: null }) },
      gettext("Clear"),
    );
    fill(byId("highlighted"), line, clear).hidden = !code;
    byId("order").value = code ?? "";
    if (!code) return;
    await fillLater(line, async () => {
      let found, operations;
      try {
        [found, operations] = await Promise.all([plan.one("orders", code), plan.all("operations", { order: code })]);
      } catch (error) {
        if (error instanceof NotInPlan) return error.message;
        throw error;
      }
      const done = {
        seconds: found.done_s,
        label: gettext("Promised"),
        colour: "accent",
        toLeft: found.status !== "late",
      };
      const due = { seconds: found.due_s, label: gettext("Due"), colour: "bad", toLeft: found.status === "late" };
      order.operations = new Set(operations.map(({ id }) => this.schedule.operation(id)));
      order.marks = [due, done].filter(({ seconds }) => seconds != null);
      if (order === this.#order) {
        this.chart.move(() => this.#fit());
        this.update();
      }
      return describeOrder(plan, found);
    });
  }

  #select(operation) {
    const hadFocus = byId("operation").contains(document.activeElement);
    this.#selected = operation;
    byId("operation").hidden = !operation;
    if (hadFocus) byId("bars").focus();
    if (!operation) return;
    const { step } = operation;
    setText(byId("operation-step"), say(gettext("%(operation)s · step %(step)s"), step));
    setText(byId("operation-title"), step.product_name || step.product);
    const body = el("div");
    fill(byId("operation-body"), body);
    fillLater(body, () => describeOperation(plan, operation));
    this.chart.reveal(operation);
  }

  /** The highlighted order's operations up to its promise, or else all. */
  #fit() {
    const own = this.#order?.operations?.size > 0;
    const [from, until] = spanOf(own ? [...this.#order.operations] : this.schedule.operations);
    const moments = own ? this.#order.marks.map(({ seconds }) => seconds) : [];
    const near = moments.filter((seconds) => seconds < until + (until - from) / 2);
    this.scale.fit(from, Math.max(until, ...near));
  }

  #saveWindow() {
    address.keep({ from: Math.round(this.scale.from), until: Math.round(this.scale.until) });
  }

  #restoreWindow(from = address.get("from"), until = address.get("until")) {
    const [first, last] = [from, until].map(Number.parseFloat);
    if (Number.isFinite(last - first) && first < last) this.scale.show(first, last);
    this.chart.redraw();
  }

  #bindTools() {
    const { chart, scale } = this;
    const showDays = (days) => {
      const from = plan.clock.midnight(this.#selected?.start_s ?? Math.max(scale.from + scale.span / 20, 0));
      chart.move(() => scale.show(Math.max(from, scale.least), plan.clock.midnight(from, days)));
    };
    const actions = {
      "zoom-in": () => chart.zoom(1),
      "zoom-out": () => chart.zoom(-1),
      earlier: () => chart.pan(-1),
      later: () => chart.pan(1),
      "show-day": () => showDays(1),
      "show-week": () => showDays(7),
      "show-all": () => chart.move(() => this.#fit()),
      "close-operation": () => address.go({ operation: null }),
    };
    for (const [id, act] of Object.entries(actions)) byId(id).addEventListener("click", act);
    for (const id of ["sort", "show", "order"]) {
      byId(id).addEventListener("change", ({ target }) => address.go({ [id]: target.value.trim() || null }));
    }
    byId("order-codes").append(...this.schedule.orders.slice(0, 5000).map((value) => el("option", { value })));
    bindSearch(byId("search"));
    document.addEventListener("keydown", ({ key, target }) => {
      if (key === "Escape" && !target.closest("dialog, details[open], input")) address.go({ operation: null });
    });
  }
}

function showFigures({ centres, operations }) {
  const [used, [, lastS]] = [centres.filter((centre) => centre.operations.length), spanOf(operations)];
  const figure = (name, value, note) => fill(byId(`figure-${name}`), value, el("small", {}, note));
  const serveLate = operations.filter(({ late }) => late).length;
  figure(
    "operations",
    number(operations.length),
    say(gettext("%(count)s for late orders"), { count: number(serveLate) }),
  );
  figure("centres", number(used.length), say(gettext("of %(count)s"), { count: number(centres.length) }));
  figure("load", percent(centres[0].load), centres[0].code);
  figure("end", plan.clock.day(lastS), plan.clock.minute(lastS));
}

fillLater(byId("gantt-status"), async () => {
  const [columns] = await Promise.all([plan.get("gantt"), document.fonts.ready]);
  const schedule = new Schedule(columns);
  if (!schedule.operations.length) {
    return empty(
      gettext("This plan has no operations"),
      gettext("What it does for its orders comes from stock or is bought."),
    );
  }
  showFigures(schedule);
  await new GanttPage(schedule).open();
  byId("main").classList.add("ready");
});
