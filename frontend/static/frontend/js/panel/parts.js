/** The pieces that the panel's lists and details are made of. */

import { address } from "../address.js";
import { el, fillLater, isPlainClick } from "../dom.js";
import { number, say } from "../format.js";
import { paintSign } from "../map/symbols.js";
import { STATUS_NAMES } from "../words.js";

/** A link that selects something. It has a real address, so it also opens in a new tab. */
export function link(kind, code, attributes = {}, ...children) {
  const onclick = (event) => {
    if (!isPlainClick(event)) return;
    event.preventDefault();
    address.go(address.selecting(kind, code));
  };
  const href = `?${new URLSearchParams({ [kind]: code })}`;
  return el("a", { href, onclick, class: "code", ...attributes }, children.length ? children : code);
}

/** A translated text whose `%(name)s` gaps take nodes. */
export const sentence = (text, nodes) =>
  text.split(/%\((\w+)\)s/).map((part, index) => (index % 2 ? nodes[part] : part));

export const sign = (name) => paintSign(el("canvas", { class: "sign", "aria-hidden": "true" }), name, 18);

export const statusBadge = (status) => el("span", { class: `badge ${status}` }, STATUS_NAMES[status]);

export const empty = (title, text) => el("div", { class: "empty" }, el("strong", {}, title), text && el("p", {}, text));

/** One entry of a list; the whole of it is the link. */
export function entry(kind, code, { name, aside, note, text }) {
  const head = el("span", { class: "entry-head" }, el("strong", {}, code), el("span", { class: "name" }, name), aside);
  return el(
    "li",
    {},
    link(kind, code, { class: "entry" }, head, note && el("small", {}, note), text && el("p", {}, text)),
  );
}

export const entries = (toEntry) => (rows) => el("ul", { class: "entries" }, rows.map(toEntry));

/** A grid of [label, value] pairs; those without a value are left out. */
export function facts(...pairs) {
  const given = pairs.filter(([, value]) => value);
  return el(
    "dl",
    { class: "facts" },
    given.map(([label, value]) => el("div", {}, el("dt", {}, label), el("dd", {}, value))),
  );
}

/**
 * `columns` are [heading, class] pairs, and `toRow(row, rowBefore)` gives attributes and then cells.
 * Where `dayOf(row)` gives a text, each new one heads its rows.
 */
export function table(columns, toRow, dayOf = () => null) {
  return (rows) => {
    const head = el(
      "tr",
      {},
      columns.map(([heading, kind]) => el("th", { scope: "col", class: kind }, heading)),
    );
    const body = rows.map((row, index) => {
      const [attributes, ...cells] = toRow(row, rows[index - 1]);
      const day = dayOf(row);
      const isNewDay = day && (!index || day !== dayOf(rows[index - 1]));
      return [
        isNewDay && el("tr", { class: "day" }, el("th", { colspan: columns.length, scope: "rowgroup" }, day)),
        el(
          "tr",
          attributes,
          cells.map((cell, column) => el("td", { class: columns[column][1] }, cell)),
        ),
      ];
    });
    return el("table", { class: "compact" }, el("thead", {}, head), el("tbody", {}, body));
  };
}

/**
 * A list of the plan's API, a page at a time. `render(rows)` draws a page, and `whenEmpty` stands in for no rows.
 * With a `title` it is a section of its own, which disappears if it has neither rows nor `whenEmpty`.
 * It opens on the page that has `row`, counted from 1, and its `showRow` turns to another.
 */
export function paged(plan, list, filters, render, { title, whenEmpty, size = 50, row = 1 } = {}) {
  const node = el("section", { class: "paged", tabindex: -1 });
  let shown = null;
  const turn = async (page) => {
    node.focus({ preventScroll: true });
    await show(page);
    node.scrollIntoView({ block: "start" });
  };
  const show = async (page) => {
    shown = page;
    const content = el("div"); // one for each page, so that a slow answer cannot land in a later one
    node.replaceChildren(content);
    await fillLater(content, async () => {
      const { count, results } = await plan.get(list, { ...filters, page, page_size: size });
      if (!count && !whenEmpty) return [];
      const heading = title && el("h3", {}, title, " ", el("span", { class: "count" }, number(count)));
      return [heading, count ? render(results) : whenEmpty, count > size && pager(page, size, count, turn)];
    });
    node.dispatchEvent(new Event("filled", { bubbles: true }));
  };
  node.showRow = (wanted) => Math.ceil(wanted / size) !== shown && show(Math.ceil(wanted / size));
  node.showRow(row);
  return node;
}

export function pager(page, size, count, turn) {
  const button = (label, to, disabled) =>
    el("button", { class: "button small", type: "button", disabled, onclick: () => turn(to) }, label);
  const range = {
    first: number((page - 1) * size + 1),
    last: number(Math.min(page * size, count)),
    count: number(count),
  };
  return el(
    "div",
    { class: "pager" },
    button(gettext("Previous"), page - 1, page === 1),
    el("span", {}, say(gettext("%(first)s–%(last)s of %(count)s"), range)),
    button(gettext("Next"), page + 1, page * size >= count),
  );
}

/** Buttons of which one is pressed. `choices` are [value, label, count]; the choice is kept in the address. */
export function chips(parameter, chosen, choices) {
  const chip = ([value, label, count]) => {
    const onclick = () => address.go({ [parameter]: value });
    const attributes = { class: "chip", type: "button", "aria-pressed": String(value === chosen), onclick };
    return el("button", attributes, label, count != null && [" ", el("span", { class: "count" }, number(count))]);
  };
  return el("div", { class: "chips", role: "group", "aria-label": gettext("Filter") }, choices.map(chip));
}

/** For a `table`: the day of each row's `field`, if the plan has more than one. */
export const byDay = (plan, field) => (row) => plan.clock.spansDays && plan.clock.day(row[field]);

/** A time of the plan, without its day if that is the one of `daySeconds`. Pressing it moves the clock there. */
export function moment(plan, seconds, daySeconds = null) {
  const { clock } = plan;
  const isThatDay = daySeconds != null && clock.date(seconds) === clock.date(daySeconds);
  const attributes = { class: "moment", type: "button", title: gettext("Show this moment on the map") };
  return el(
    "button",
    { ...attributes, onclick: () => plan.player.seek(seconds) },
    isThatDay ? clock.time(seconds) : clock.moment(seconds),
  );
}

/** Attributes that make the panel mark an element as current while the clock is between two times. */
export const during = (from, until) => ({ "data-from": from, "data-until": until });
