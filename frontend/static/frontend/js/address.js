export const KINDS = ["loader", "location", "facility", "demand", "resource"];

/**
 * What the dashboard shows, kept in the page's address: the selection, the list with its filter, and the time.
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

  get seconds() {
    const seconds = Number.parseFloat(this.get("t"));
    return Number.isFinite(seconds) ? seconds : null;
  }

  set seconds(seconds) {
    history.replaceState(null, "", this.with({ t: Math.round(seconds * 1000) / 1000 }));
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
    return Object.fromEntries(KINDS.map((name) => [name, name === kind ? code : null]));
  }

  go(changes, detail = {}) {
    const next = this.with(changes);
    if (next !== this.with({})) history.pushState(null, "", next);
    this.dispatchEvent(new CustomEvent("change", { detail }));
  }
}

export const address = new Address();
