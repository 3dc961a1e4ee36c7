/** A table whose rows unfold. A row is built when it is first shown, so a large tree costs only what is open. */

import { el, fill } from "../dom.js";
import { BRANCH_NAMES } from "../words.js";

const ROWS_AT_FIRST = 40;

export class Tree {
  #nodes = [];
  #nodeOfRow = new Map();

  /** `roots` come from `growBranches`. The order's `dueS` is a line across the bars. */
  constructor(roots, clock, dueS) {
    Object.assign(this, { roots, clock, dueS, body: el("tbody", { onkeydown: (event) => this.#press(event) }) });
    for (const waiting = roots.map((root) => [root, null]); waiting.length;) {
      const [node, parent] = waiting.pop();
      this.#nodes.push(Object.assign(node, { parent, depth: parent ? parent.depth + 1 : 0, open: false }));
      for (const child of node.children) waiting.push([child, node]);
    }
    const moments = this.#nodes.flatMap(({ from, until }) => [from, until]).filter((seconds) => seconds != null);
    const firstS = moments.reduce((least, seconds) => Math.min(least, seconds), moments[0] ?? 0);
    const lastS = moments.reduce((most, seconds) => Math.max(most, seconds), firstS + 1);
    // A due time that is far from the work would squeeze all bars into a corner.
    this.showsDue = Math.abs(dueS - (firstS + lastS) / 2) <= lastS - firstS;
    [this.firstS, this.lastS] = this.showsDue ? [Math.min(firstS, dueS), Math.max(lastS, dueS)] : [firstS, lastS];
    this.isOneDay = clock.date(this.firstS) === clock.date(this.lastS);
    this.#openFirstLevels();
    this.table = el(
      "table",
      { class: "tree", role: "treegrid", "aria-labelledby": "tree-title" },
      this.#head(),
      this.body,
    );
    this.#draw();
  }

  setAllOpen(open) {
    for (const node of this.#nodes) node.open = open || !node.parent;
    this.#draw();
  }

  /** Unfolds and marks the nodes with this name, and goes to the first. */
  reveal(name) {
    this.#goTo(this.#nodes.filter((node) => node.names.includes(name)).reverse());
  }

  #goTo(found) {
    if (!found.length) return;
    for (const node of found) for (let above = node; above; above = above.parent) above.open = true;
    this.#draw();
    for (const [row, node] of this.#nodeOfRow) row.classList.toggle("marked", found.includes(node));
    found[0].row.focus({ preventScroll: true });
    found[0].row.scrollIntoView({ block: "center" });
  }

  /** The product's operations and their inputs always, and deeper levels while they fit a few screens. */
  #openFirstLevels() {
    for (let [level, shown] = [this.roots, this.roots.length]; level.length;) {
      const below = level.flatMap((node) => node.children);
      shown += below.length;
      if (shown > ROWS_AT_FIRST && level[0].depth > 1) return;
      for (const node of level) node.open = true;
      level = below;
    }
  }

  #head() {
    const name = (seconds) => (this.isOneDay ? this.clock.minute(seconds) : this.clock.day(seconds));
    const scale = el("div", {}, el("span", {}, name(this.firstS)), el("span", {}, name(this.lastS)));
    const headings = [
      [gettext("What")],
      [gettext("Quantity"), "number"],
      [gettext("Where")],
      [gettext("From")],
      [gettext("Until")],
      [scale, "span"],
    ];
    const cells = headings.map(([heading, kind]) => el("th", { scope: "col", class: kind }, heading));
    return el("thead", {}, el("tr", {}, cells));
  }

  #draw() {
    const [rows, focused] = [document.createDocumentFragment(), document.activeElement];
    for (const waiting = this.roots.toReversed(); waiting.length;) {
      const node = waiting.pop();
      rows.append((node.row ??= this.#row(node)));
      if (node.children.length) node.row.setAttribute("aria-expanded", node.open);
      if (node.open) for (const child of node.children.toReversed()) waiting.push(child);
    }
    fill(this.body, rows);
    if (this.body.contains(focused)) focused.focus({ preventScroll: true });
  }

  #row(node) {
    const onclick = () => this.#setOpen(node, !node.open);
    const label = gettext("Fold or unfold");
    const toggle = node.children.length
      ? el("button", { class: "fold", type: "button", tabindex: -1, "aria-label": label, onclick })
      : el("span", { class: "fold" });
    const above = { class: "more", type: "button", onclick: () => this.#goTo([node.sameAs]) };
    const notes = [node.code, node.note, node.sameAs && el("button", above, gettext("its operations are above"))];
    const what = el(
      "div",
      { class: "what" },
      toggle,
      el("span", { class: `tag ${node.kind}` }, BRANCH_NAMES[node.kind]),
      el(
        "span",
        {},
        el("span", { class: "title" }, node.title),
        notes.filter(Boolean).map((note) => [" ", el("small", {}, note)]),
      ),
    );
    what.style.setProperty("--depth", node.depth);
    const name = (seconds) => (this.isOneDay ? this.clock.minute(seconds) : this.clock.dayAndMinute(seconds));
    const when = (seconds) => el("td", { class: "when" }, seconds != null && name(seconds));
    const row = el(
      "tr",
      { class: node.kind, tabindex: node === this.roots[0] ? 0 : -1, "aria-level": node.depth + 1 },
      el("td", {}, what),
      el("td", { class: "number" }, node.quantity),
      el("td", { class: "key" }, node.where),
      when(node.from),
      when(node.until),
      el("td", { class: "span" }, el("div", {}, this.#bar(node), this.showsDue && this.#mark("due", this.dueS))),
    );
    this.#nodeOfRow.set(row, node);
    return row;
  }

  #bar({ kind, from, until }) {
    return until != null && this.#mark(`bar ${kind}`, from ?? until, until);
  }

  #mark(kind, from, until = from) {
    const [mark, percent] = [el("i", { class: kind }), (seconds) => `${(100 * seconds) / (this.lastS - this.firstS)}%`];
    Object.assign(mark.style, { left: percent(from - this.firstS), width: percent(until - from) });
    return mark;
  }

  #setOpen(node, open) {
    node.open = open;
    this.#draw();
  }

  #press(event) {
    const row = event.target.closest("tr");
    const node = this.#nodeOfRow.get(row);
    const canFold = node.children.length > 0;
    const act = {
      ArrowDown: () => row.nextElementSibling?.focus(),
      ArrowUp: () => row.previousElementSibling?.focus(),
      ArrowRight: () => (canFold && !node.open ? this.#setOpen(node, true) : node.children[0]?.row.focus()),
      ArrowLeft: () => (canFold && node.open ? this.#setOpen(node, false) : node.parent?.row.focus()),
      Home: () => this.body.firstElementChild.focus(),
      End: () => this.body.lastElementChild.focus(),
    }[event.key];
    if (!act || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    act();
  }
}
