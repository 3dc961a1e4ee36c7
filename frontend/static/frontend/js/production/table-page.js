/** A page that is one list of a plan. Its filters, ordering and page are kept in the address. */

import { address } from "../address.js";
import { byId, el, failure, fill, loading } from "../dom.js";
import { empty, pager } from "../panel/parts.js";

const PAGE_SIZE = 50;
const PAUSE_MS = 200;

/** Makes a text field the address's parameter `q`. */
export function bindSearch(input) {
  let timer = null;
  const show = () => (input.value = address.get("q") ?? "");
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => address.go({ q: input.value.trim() || null, page: null }, { replace: true }), PAUSE_MS);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select, textarea")) return;
    event.preventDefault();
    input.focus();
  });
  address.addEventListener("travel", show);
  show();
}

/** Buttons with `data-filter` and `data-value`, of which the one that the address has is pressed. */
function bindChips() {
  const chips = [...document.querySelectorAll("[data-filter]")];
  const unset = Object.fromEntries(chips.map(({ dataset }) => [dataset.filter, null]));
  for (const chip of chips) {
    const { filter, value } = chip.dataset;
    chip.addEventListener("click", () => address.go({ ...unset, [filter]: value ?? null, page: null }));
  }
  return () => {
    const chosen = chips.find(({ dataset }) => address.get(dataset.filter) === dataset.value) ?? chips[0];
    for (const chip of chips) chip.setAttribute("aria-pressed", chip === chosen);
    return chosen.dataset;
  };
}

export class TablePage {
  #asked = 0;

  /**
   * `columns` are {heading, kind, ordering}, where `ordering` is what the first press on the heading asks for.
   * `toRow(row)` gives attributes and then cells. `filtersOf(chip)` gives the API's filters for a chip's dataset.
   */
  constructor(plan, list, { columns, toRow, ordering, filtersOf, whenEmpty }) {
    Object.assign(this, { plan, list, columns, toRow, firstOrdering: ordering, filtersOf, whenEmpty });
    this.node = fill(byId("table"), loading());
    this.pressedChip = bindChips();
    bindSearch(byId("search"));
    address.addEventListener("change", () => this.#show());
    this.#show();
  }

  get ordering() {
    const wanted = address.get("ordering");
    return this.columns.some((column) => sortsBy(column, wanted)) ? wanted : this.firstOrdering;
  }

  get filters() {
    return { ...this.filtersOf(this.pressedChip()), q: address.get("q") };
  }

  async #show() {
    const [turn, filters] = [++this.#asked, this.filters];
    const page = Math.max(1, Number.parseInt(address.get("page"), 10) || 1);
    this.node.setAttribute("aria-busy", true);
    let content;
    try {
      const query = { ...filters, ordering: this.ordering, page, page_size: PAGE_SIZE };
      content = this.#content(await this.plan.get(this.list, query), page, filters);
    } catch (error) {
      if (error.status === 404 && page > 1) return address.go({ page: null }, { replace: true });
      content = failure(error, () => this.#show());
    }
    if (turn !== this.#asked) return;
    const [hadFocus, { id }] = [this.node.contains(document.activeElement), document.activeElement];
    fill(this.node, content).removeAttribute("aria-busy");
    if (hadFocus) (byId(id) ?? this.node).focus();
  }

  #content({ count, results }, page, filters) {
    if (!count) {
      const isFiltered = Object.values(filters).some((value) => value != null);
      return isFiltered ? empty(gettext("Nothing matches this filter")) : this.whenEmpty;
    }
    const head = this.columns.map((column) => this.#heading(column));
    const body = results.map((row) => {
      const [attributes, ...cells] = this.toRow(row);
      const cell = (content, at) =>
        el(at ? "td" : "th", { class: this.columns[at].kind, scope: !at && "row" }, content);
      return el("tr", attributes, cells.map(cell));
    });
    const turn = (to) => {
      address.go({ page: to > 1 ? to : null });
      scrollTo(0, 0);
    };
    return [
      el("table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body)),
      count > PAGE_SIZE && pager(page, PAGE_SIZE, count, turn),
    ];
  }

  #heading(column) {
    const { heading, kind, ordering } = column;
    if (!ordering) return el("th", { scope: "col", class: kind }, heading);
    const [current, isFalling] = [sortsBy(column, this.ordering), this.ordering.startsWith("-")];
    const reversed = isFalling ? this.ordering.slice(1) : `-${this.ordering}`;
    const onclick = () => address.go({ ordering: current ? reversed : ordering, page: null });
    const button = el("button", { id: `by-${ordering}`, class: "sort", type: "button", onclick }, heading);
    return el(
      "th",
      { scope: "col", class: kind, "aria-sort": current && (isFalling ? "descending" : "ascending") },
      button,
    );
  }
}

const sortsBy = ({ ordering }, wanted) => Boolean(ordering) && ordering.replace(/^-/, "") === wanted?.replace(/^-/, "");
