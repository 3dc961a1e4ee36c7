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
    Object.assign(this, { url: plan, home, hasOrders: makespan != null, clock });
  }

  get(list, filters) {
    return get(`${this.url}${list}/`, filters);
  }

  async one(list, code) {
    const { results } = await this.get(list, { code });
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
    return this.#once("playback", readTracks);
  }

  reasons() {
    return this.#once("reasons");
  }

  /** Asks only once, unless the answer fails. */
  #once(list, read = (answer) => answer) {
    if (!this.#kept.has(list)) {
      const answer = this.get(list).then(read);
      answer.catch(() => this.#kept.delete(list));
      this.#kept.set(list, answer);
    }
    return this.#kept.get(list);
  }
}
