/** Taps that the server has not confirmed. They outlast a reload, and their keys make it safe to send them again. */
export class Outbox {
  #name;

  constructor(name) {
    this.#name = `haulplan outbox ${name}`;
    try {
      this.taps = JSON.parse(localStorage.getItem(this.#name)) ?? [];
    } catch {
      this.taps = [];
    }
  }

  add(reports) {
    this.#keep([...this.taps, reports.map((report) => ({ key: newKey(), ...report }))]);
  }

  remove(taps) {
    this.#keep(this.taps.filter((tap) => !taps.includes(tap)));
  }

  /** The keys that waiting reversals name. */
  get reversed() {
    return new Set(this.taps.flat().map((report) => report.reverses));
  }

  /** The taps that are neither an undo nor undone. */
  get standing() {
    const { reversed } = this;
    return this.taps.filter(([report]) => !report.reverses && !reversed.has(report.key));
  }

  #keep(taps) {
    this.taps = taps;
    try {
      localStorage.setItem(this.#name, JSON.stringify(taps));
    } catch {
      // Without storage they last as long as the page.
    }
  }
}

// `crypto.randomUUID` needs HTTPS, which many plant networks lack.
const newKey = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
