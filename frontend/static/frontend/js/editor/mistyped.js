/** What was typed into the panel and refused. It stays in its field, and nothing is saved until it is corrected. */

/** @typedef {{ table: string, code: string, name: string, text: string, message: string }} Entry */
/** @typedef {{ table: string, code: string }} Thing */

export class Mistyped {
  /** @type {Entry[]} */
  #entries = [];

  /** @param {(thing: Thing) => unknown} exists */
  constructor(exists) {
    this.exists = exists;
  }

  all() {
    return this.#entries.filter(this.exists);
  }

  /** @param {Thing} thing */
  of({ table, code }) {
    return this.#entries.filter((entry) => entry.table === table && entry.code === code);
  }

  /** @param {Entry} entry */
  add(entry) {
    this.forget(entry, (name) => name === entry.name);
    this.#entries.push(entry);
  }

  /**
   * @param {Thing} thing
   * @param {(name: string) => boolean} isGone
   */
  forget(thing, isGone) {
    const gone = this.of(thing).filter(({ name }) => isGone(name));
    this.#entries = this.#entries.filter((entry) => !gone.includes(entry));
  }

  /** Takes back the latest one, and tells whether there was any. */
  undo() {
    this.#entries = this.all();
    return Boolean(this.#entries.pop());
  }
}
