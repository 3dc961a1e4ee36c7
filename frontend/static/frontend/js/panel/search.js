/** The search box: a combobox over every code and name of the plan. */

import { address } from "../address.js";
import { byId, el, fill } from "../dom.js";
import { KIND_NAMES } from "../words.js";

const PAUSE_MS = 120;

export class Search {
  #found = [];
  #active = 0;
  #asked = 0;
  #timer = null;
  #foundFor = null;

  constructor(plan) {
    this.plan = plan;
    this.input = byId("search");
    this.list = byId("search-results");
    this.input.disabled = false;
    this.input.addEventListener("input", () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#ask(), PAUSE_MS);
    });
    this.input.addEventListener("keydown", (event) => this.#press(event));
    this.input.addEventListener("blur", () => this.#close());
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the box
    document.addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target.matches("input:not([type=range]), select, textarea")) return;
      event.preventDefault();
      this.input.focus();
    });
  }

  async #ask() {
    clearTimeout(this.#timer);
    const [text, turn] = [this.input.value.trim(), ++this.#asked];
    if (!text) return this.#close();
    let [found, note] = [[], gettext("No code or name matches.")];
    try {
      found = await this.plan.get("search", { q: text });
      found.push(...this.#roads(text));
    } catch (error) {
      note = error.message;
    }
    if (turn !== this.#asked) return;
    [this.#found, this.#foundFor] = [found, text];
    const option = ({ kind, code, name }, index) =>
      el(
        "li",
        { id: `found-${index}`, role: "option", class: "entry-head", onclick: () => this.#choose(index) },
        el("strong", {}, code),
        el("span", { class: "name" }, name),
        el("small", {}, KIND_NAMES[kind]),
      );
    fill(this.list, found.length ? found.map(option) : el("li", { role: "alert", class: "faint" }, note));
    this.#setOpen(true);
    if (found.length) this.#activate(0);
  }

  #roads(text) {
    const road = this.plan.site.roads.find(({ code }) => code.toLowerCase() === text.toLowerCase());
    return road ? [{ kind: "road", code: road.code }] : [];
  }

  async #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && this.#found.length) {
      event.preventDefault();
      this.#activate((this.#active + step + this.#found.length) % this.#found.length);
    } else if (event.key === "Escape") {
      this.#close();
    } else if (event.key === "Enter") {
      // A scanner or a quick typist presses Enter before the answer is there.
      if (this.#foundFor !== this.input.value.trim()) await this.#ask();
      if (this.#found.length) this.#choose(this.#active);
    }
  }

  #activate(index) {
    this.#active = index;
    [...this.list.children].forEach((option, at) => option.setAttribute("aria-selected", at === index));
    this.list.children[index].scrollIntoView({ block: "nearest" });
    this.input.setAttribute("aria-activedescendant", `found-${index}`);
  }

  #choose(index) {
    const { kind, code } = this.#found[index];
    this.input.value = "";
    this.#close();
    address.go(address.selecting(kind, code));
  }

  #close() {
    clearTimeout(this.#timer);
    this.#asked++;
    [this.#found, this.#foundFor] = [[], null];
    this.#setOpen(false);
  }

  #setOpen(open) {
    this.list.hidden = !open;
    this.input.setAttribute("aria-expanded", open);
    this.input.removeAttribute("aria-activedescendant");
  }
}
