/** The panel beside the map. It shows what the address asks for: a list, or the details of the selection. */

import { address } from "../address.js";
import { byId, el, failure, fill, fillLater, loading } from "../dom.js";
import { NotInPlan } from "../plan.js";
import { KIND_NAMES } from "../words.js";
import { actionsFor } from "./actions.js";
import { describeDemand } from "./demand.js";
import { chosen, chosenReason, TABS } from "./lists.js";
import { describeLoader } from "./loader.js";
import { describeOrder } from "./order.js";
import { empty } from "./parts.js";
import { describeFacility, describeLocation, describeResource } from "./places.js";
import { describeRoad } from "./road.js";

const DESCRIBE = {
  loader: describeLoader,
  location: describeLocation,
  facility: describeFacility,
  demand: describeDemand,
  resource: describeResource,
  order: describeOrder,
  road: describeRoad,
};

export class Panel {
  #listShown = null;
  #selectionShown = null;
  #described = null;
  #timed = [];
  #opener = null;

  constructor(plan, map) {
    Object.assign(this, { plan, map, lists: byId("lists"), details: byId("details") });
    this.tabs = [...this.lists.querySelectorAll("[data-tab]")];
    for (const tab of this.tabs) tab.addEventListener("click", () => address.go({ tab: tab.dataset.tab }));
    address.addEventListener("change", ({ detail }) => this.#update({ ...detail, byUser: true }));
    plan.player.addEventListener("tick", () => {
      // The list keeps up with the clock, except under the hand of someone who is reading it.
      const following = !this.details.querySelector(".scrolls:hover, .scrolls :focus-visible");
      if (following) this.#described?.follow?.(map.secondsOf(address.get("loader")));
      this.#tick(following);
    });
    this.details.addEventListener("filled", () => {
      this.#timed = [...this.details.querySelectorAll("[data-from]")];
      this.#tick(true);
    });
    document.addEventListener("keydown", (event) => {
      const elsewhere = event.target.closest("dialog, details[open], #search");
      if (event.key === "Escape" && !elsewhere && address.selection) address.go(address.selecting());
    });
    this.#update({});
  }

  #update(how) {
    const selection = address.selection;
    if (selection && this.lists.contains(document.activeElement)) this.#opener = document.activeElement;
    const wasInDetails = this.details.contains(document.activeElement);
    this.lists.hidden = Boolean(selection);
    this.details.hidden = !selection;
    this.#markTroubles();
    if (!selection) this.#showList();
    if (JSON.stringify(selection) === this.#selectionShown) return;
    this.#selectionShown = JSON.stringify(selection);
    [this.#described, this.#timed] = [null, []];
    this.map.setFocus({});
    if (selection) this.#showDetails(selection, how);
    else if (wasInDetails) (this.#opener?.isConnected ? this.#opener : this.tabs[0]).focus();
  }

  async #markTroubles() {
    const reason = chosenReason();
    const reasons = await this.plan.reasons().catch(() => []); // the error log's tab reports the failure
    this.map.setTroubles(reasons.filter((row) => !reason || row.reason === reason).flatMap((row) => row.locations));
  }

  async #showList() {
    const name = chosen("tab", Object.keys(TABS)) ?? this.lists.dataset.firstTab;
    const wanted = `${name} ${address.get(TABS[name].filter)}`;
    if (wanted === this.#listShown) return;
    this.#listShown = wanted;
    for (const tab of this.tabs) tab.setAttribute("aria-pressed", tab.dataset.tab === name);
    const wasOnChip = document.activeElement.matches(".chip");
    // A node for each list, so that a slow answer cannot land in a later one.
    const list = el("div");
    fill(byId("list"), list).scrollTop = 0;
    await fillLater(list, () => TABS[name].make(this.plan));
    if (wasOnChip) list.querySelector(".chip[aria-pressed=true]")?.focus();
  }

  async #showDetails({ kind, code }, how) {
    const onclick = () => address.go(address.selecting());
    const back = el("button", { class: "back", type: "button", "aria-label": gettext("Back to the list"), onclick });
    const [label, title] = [el("p", { class: "eyebrow" }, KIND_NAMES[kind]), el("h2", { tabindex: -1 }, code)];
    const head = el("header", {}, back, el("div", {}, label, title));
    const body = el("div", { class: "scrolls" }, loading());
    fill(this.details, head, body);
    if (how.byUser && !how.fromMap && !how.keepFocus) title.focus({ preventScroll: true });

    let described, row;
    try {
      [described, row] = await Promise.all([DESCRIBE[kind](this.plan, code), this.plan.row(kind, code)]);
    } catch (error) {
      const retry = () => this.#showDetails({ kind, code }, how);
      return fill(body, error instanceof NotInPlan ? empty(error.message) : failure(error, retry));
    }
    if (!body.isConnected || this.details.hidden) return;
    this.#described = described;
    fill(label, described.kind);
    title.append(" ", el("span", { class: "name" }, described.name));
    if (described.aside) head.append(described.aside);
    fill(body, described.body);
    const actions = row && actionsFor(kind, row, this.plan);
    if (actions) head.after(actions);
    if (described.figures) body.before(described.figures);
    this.map.setFocus(described.focus);
    if (!how.fromMap) this.map.revealFocus();
    this.#tick(false);
  }

  #tick(following) {
    const seconds = this.map.secondsOf(address.get("loader"));
    this.#described?.tick?.(seconds);
    for (const node of this.#timed) {
      const isDuring = Number(node.dataset.from) < seconds && seconds <= Number(node.dataset.until);
      const current = this.#described?.isCurrent?.(node, seconds) ?? isDuring;
      if (current === node.hasAttribute("aria-current")) continue;
      if (current) node.setAttribute("aria-current", "time");
      else node.removeAttribute("aria-current");
      if (current && following && this.#described.follow) node.scrollIntoView({ block: "nearest" });
    }
  }
}
