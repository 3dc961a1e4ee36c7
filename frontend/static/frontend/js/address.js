export const KINDS = ["loader", "location", "facility", "demand", "resource", "order", "road"];
const FARTHEST_S = 1e10; // dates far beyond this cannot be written

/**
 * What a page of a plan shows, kept in the page's address: the selection, the list with its filter, and the time.
 * It fires "change" when anything but the time changes, and "travel" on the browser's back and forward.
 */
class Address extends EventTarget {
  constructor() {
    super();
    addEventListener("popstate", () => {
      this.dispatchEvent(new Event("travel"));
      this.dispatchEvent(new CustomEvent("change", { detail: {} }));
    });
  }

  get(name) {
    return new URLSearchParams(location.search).get(name);
  }

  get selection() {
    const kind = KINDS.find((name) => this.get(name));
    return kind ? { kind, code: this.get(kind) } : null;
  }

  /** The time that a timeline, a layer or the figures cover. An edge that is not set, or makes no sense, is null. */
  get window() {
    const [from, until] = [this.#seconds("from"), this.#seconds("until")];
    return from != null && until != null && until <= from ? { from: null, until: null } : { from, until };
  }

  get seconds() {
    return this.#seconds("t");
  }

  set seconds(seconds) {
    this.keep({ t: Math.round(seconds * 1000) / 1000 });
  }

  #seconds(name) {
    const seconds = Number.parseFloat(this.get(name));
    return Math.abs(seconds) < FARTHEST_S ? seconds : null;
  }

  /** Notes what the page shows already. */
  keep(changes) {
    history.replaceState(null, "", this.with(changes));
  }

  /** The address with some parameters changed; null removes one. */
  with(changes) {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value == null) query.delete(name);
      else query.set(name, value);
    }
    return query.size ? `${location.pathname}?${query}` : location.pathname;
  }

  /** The changes that select one thing, or with no arguments nothing. */
  selecting(kind, code) {
    return { task: null, ...Object.fromEntries(KINDS.map((name) => [name, name === kind ? code : null])) };
  }

  /** With `replace` in its detail, the browser's back button passes over the address before. */
  go(changes, detail = {}) {
    const next = this.with(changes);
    if (detail.replace) this.keep(changes);
    else if (next !== this.with({})) history.pushState(null, "", next);
    this.dispatchEvent(new CustomEvent("change", { detail }));
  }
}

export const address = new Address();
