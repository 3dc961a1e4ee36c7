import { get } from "./api.js";
import { Clock } from "./clock.js";
import { readTracks } from "./tracks.js";

export class NotInPlan extends Error {}

/** One stored plan, read through the API. The map's page gives it its `site` and `player`. */
export class Plan {
  #kept = new Map();

  /** From the attributes that `parts/plan_data.html` writes. */
  constructor({ plan, home, start, timeZone, finish, makespan }) {
    const clock = new Clock(start, timeZone, Math.max(finish, makespan ?? 0));
    Object.assign(this, { id: Number(home.match(/\d+/)), url: plan, home, hasOrders: makespan != null, clock });
  }

  get(list, filters) {
    return get(`${this.url}${list}/`, filters);
  }

  /** The row of a loader, location, demand or road. */
  row(kind, code) {
    if (kind === "road") return this.site.find(kind, code);
    return ["loader", "location", "demand"].includes(kind) ? this.one(`${kind}s`, code) : null;
  }

  async one(list, code) {
    const { results } = await this.#once(`${list} ${code}`, () => this.get(list, { code }));
    if (!results.length) throw new NotInPlan(gettext("This plan has nothing with that code"));
    return results[0];
  }

  /** Every page of a list. */
  async all(list, filters) {
    const rows = [];
    for (let page = 1, more = true; more; page++) {
      const answer = await this.get(list, { ...filters, page, page_size: 1000 });
      rows.push(...answer.results);
      more = Boolean(answer.next);
    }
    return rows;
  }

  tracks() {
    return this.#once("playback", () => this.get("playback").then(readTracks));
  }

  traffic() {
    return this.#once("traffic", () => this.get("traffic"));
  }

  reasons() {
    return this.#once("reasons", () => this.get("reasons"));
  }

  /** Asks only once, unless the answer fails. */
  #once(key, ask) {
    if (!this.#kept.has(key)) {
      const answer = ask();
      answer.catch(() => this.#kept.delete(key));
      this.#kept.set(key, answer);
    }
    return this.#kept.get(key);
  }
}
