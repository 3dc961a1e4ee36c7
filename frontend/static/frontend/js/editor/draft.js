/** The plant's rows as they were read, and as they are being edited. A row is never changed, only replaced. */

import { rows } from "../map/site.js";

/** An edit that cannot be made. Its message is for the user. */
export class Refusal extends Error {}

export const say = (sentence, values) => interpolate(sentence, values, true);

/** The columns that name a row of each table, among the tables held here. */
const NAMED_BY = {
  facilities: ["locations", "facility"],
  roads: ["closures", "road"],
  locations: ["closures", "location"],
  loaders: ["closures", "loader"],
};

const isEmpty = (value) => value == null || value === "";
const alike = (one, other) => one === other || (isEmpty(one) && isEmpty(other));
const differing = (from, to) => Object.keys(to).filter((column) => !alike(from[column], to[column]));
const same = (one, other) => one === other || Boolean(one && other && !differing(one, other).length);
const mapValues = (object, make) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, make(value)]));

/** Fires "change" after each edit, undo and redo. */
export class Draft extends EventTarget {
  #step = null;

  constructor(data) {
    super();
    this.#load(data);
  }

  #load({ tables, resting, now, uses_containers }) {
    this.base = mapValues(tables, (columns) => new Map(rows(columns).map((row) => [row.code, row])));
    this.tables = mapValues(this.base, (table) => new Map(table));
    this.touched = mapValues(tables, () => new Set());
    this.resting = mapValues(resting, (users) => users.map(([name, counts]) => [name, new Map(counts)]));
    this.usesContainers = uses_containers;
    [this.now, this.done, this.undone] = [now, [], []];
  }

  get(table, code) {
    return this.tables[table].get(code);
  }

  all(table) {
    return [...this.tables[table].values()];
  }

  isNew(table, code) {
    return !this.base[table].has(code);
  }

  isTaken(table, code) {
    return this.tables[table].has(code) || this.base[table].has(code);
  }

  freeCode(table, prefix) {
    let number = 1;
    while (this.isTaken(table, prefix + number)) number++;
    return prefix + number;
  }

  /** The rows held here that name this one. */
  naming(table, code) {
    const [other, column] = NAMED_BY[table] ?? [];
    return other ? this.all(other).filter((row) => row[column] === code) : [];
  }

  /** Makes all that `change` does one step to undo. If it throws, nothing is left of it. */
  edit(change) {
    const step = (this.#step = []);
    try {
      const result = change();
      if (step.length) [this.done, this.undone] = [[...this.done, step], []];
      return result;
    } catch (error) {
      this.#revert(step);
      throw error;
    } finally {
      this.#step = null;
      this.#announce();
    }
  }

  put(table, row) {
    this.#write(table, row.code, row);
    return row;
  }

  update(table, code, values) {
    return this.put(table, { ...this.get(table, code), ...values });
  }

  /** Closures that were never saved go along; anything else that rests on the row keeps it. */
  remove(table, code) {
    const [other] = NAMED_BY[table] ?? [];
    const naming = this.naming(table, code);
    const kept = naming.filter((row) => other !== "closures" || !this.isNew(other, row.code));
    const users = [
      ...this.resting[table].map(([name, counts]) => [name, counts.get(code)]),
      [other === "closures" ? gettext("Closures") : gettext("Locations"), kept.length],
    ].filter(([, count]) => count);
    if (users.length) {
      const sentence = gettext(
        "%(code)s cannot be deleted, because other rows rest on it. Change or delete them first. %(rows)s.",
      );
      throw new Refusal(say(sentence, { code, rows: users.map((user) => user.join(": ")).join("; ") }));
    }
    for (const row of naming) this.#write(other, row.code, undefined);
    this.#write(table, code, undefined);
  }

  /** Only for a row that was never saved: the code is what a save finds a row by. */
  rename(table, code, to) {
    if (this.isTaken(table, to)) throw new Refusal(say(gettext("The code %(code)s is taken."), { code: to }));
    const [other, column] = NAMED_BY[table] ?? [];
    for (const row of this.naming(table, code)) this.update(other, row.code, { [column]: to });
    this.put(table, { ...this.get(table, code), code: to });
    this.#write(table, code, undefined);
  }

  undo() {
    if (!this.done.length) return;
    this.undone.push(this.done.pop());
    this.#revert(this.undone.at(-1));
    this.#announce();
  }

  redo() {
    if (!this.undone.length) return;
    this.done.push(this.undone.pop());
    for (const { table, code, after } of this.done.at(-1)) this.#set(table, code, after);
    this.#announce();
  }

  /** What is unsaved: each row `before` and `after`, either of which may be missing. */
  changes() {
    return Object.entries(this.touched).flatMap(([table, codes]) =>
      [...codes]
        .map((code) => ({ table, code, before: this.base[table].get(code), after: this.get(table, code) }))
        .filter(({ before, after }) => !same(before, after)),
    );
  }

  markSaved(changes) {
    for (const { table, code, after } of changes) {
      if (after) this.base[table].set(code, after);
      else this.base[table].delete(code);
    }
    this.#announce();
  }

  /** Gives another code to each new row of these tables whose code newer `data` has taken. */
  renumber(data, tables) {
    const theirs = mapValues(data.tables, ({ code }) => new Set(code));
    this.edit(() => {
      for (const { table, code, before } of this.changes()) {
        if (before || !tables.includes(table) || !theirs[table].has(code)) continue;
        const prefix = code.replace(/\d+$/, "");
        let number = 1;
        while (this.isTaken(table, prefix + number) || theirs[table].has(prefix + number)) number++;
        this.rename(table, code, prefix + number);
      }
    });
  }

  /**
   * Lays the unsaved work over newer `data`, as one step. A row that both sides have changed stays theirs unless
   * `keepsMine`, and then only the columns that were edited here are taken. Of two new rows, both stay.
   */
  rebase(data, keepsMine) {
    this.renumber(data, Object.keys(this.tables));
    const changes = this.changes();
    this.#load(data);
    this.edit(() => {
      for (const { table, code, before, after } of changes) {
        const theirs = this.get(table, code);
        if (!same(before, theirs) && !keepsMine) continue;
        const edited = before && after && theirs && differing(before, after).map((name) => [name, after[name]]);
        this.#write(table, code, edited ? { ...theirs, ...Object.fromEntries(edited) } : after);
      }
    });
  }

  #write(table, code, after) {
    const before = this.get(table, code);
    if (same(before, after)) return;
    this.#step.push({ table, code, before, after });
    this.#set(table, code, after);
  }

  #set(table, code, row) {
    this.touched[table].add(code);
    if (row) this.tables[table].set(code, row);
    else this.tables[table].delete(code);
  }

  #revert(step) {
    for (const { table, code, before } of step.toReversed()) this.#set(table, code, before);
  }

  #announce() {
    this.dispatchEvent(new Event("change"));
  }
}
