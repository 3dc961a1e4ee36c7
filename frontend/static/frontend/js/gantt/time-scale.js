const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const SHORTEST_S = 2 * MINUTE;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE);
const MONTH_STEPS = [1, 3, 12, 120, 1200, 12000];
const MONDAY_S = 4 * DAY; // the first of 1970

/** Which seconds of the plan the chart shows, across `width` pixels. It never leaves the plan far behind. */
export class TimeScale {
  width = 1;

  constructor(clock, horizonS) {
    Object.assign(this, { clock, least: -0.02 * horizonS, most: horizonS, from: 0, until: horizonS });
  }

  get span() {
    return this.until - this.from;
  }

  x(seconds) {
    return ((seconds - this.from) / this.span) * this.width;
  }

  seconds(x) {
    return this.from + (x / this.width) * this.span;
  }

  show(from, until) {
    const span = Math.min(Math.max(until - from, SHORTEST_S), this.most - this.least);
    this.from = Math.min(Math.max((from + until - span) / 2, this.least), this.most - span);
    this.until = this.from + span;
  }

  /** Shows a stretch with a margin, which is a share of its length. */
  fit(from, until, margin = 0.02) {
    this.show(from - margin * (until - from), until + margin * (until - from));
  }

  pan(seconds) {
    this.show(this.from + seconds, this.until + seconds);
  }

  /** A factor above 1 zooms in. The moment `around` stays where it is. */
  zoom(factor, around = this.from + this.span / 2) {
    const kept = Math.min(Math.max(this.span / factor, SHORTEST_S), this.most - this.least) / this.span;
    this.show(around - (around - this.from) * kept, around + (this.until - around) * kept);
  }

  /** The axis: [upper, lower] lists of {seconds, label} on the plant's clock, each from before the window on. */
  ticks() {
    const { clock } = this;
    const roomy = (seconds, pixels) => (seconds / this.span) * this.width >= pixels;
    const labelled = (moments, label) => moments.map((seconds) => ({ seconds, label: label(seconds) }));
    const step = CLOCK_STEPS.find((seconds) => roomy(seconds, 52));
    if (step) {
      return [labelled(this.#every(DAY), (at) => clock.day(at)), labelled(this.#every(step), (at) => clock.minute(at))];
    }
    if (roomy(7 * DAY, 30)) {
      const label = (at) => (roomy(DAY, 52) ? clock.weekday(at) : clock.dayOfMonth(at));
      const days = roomy(DAY, 22) ? this.#every(DAY) : this.#every(7 * DAY, MONDAY_S);
      return [labelled(this.#months(1), (at) => `${clock.month(at)} ${clock.year(at)}`), labelled(days, label)];
    }
    const months = MONTH_STEPS.find((count) => roomy(count * 30 * DAY, 44)) ?? MONTH_STEPS.at(-1);
    const years = labelled(this.#months(Math.max(months, 12)), (at) => clock.year(at));
    return [years, months < 12 ? labelled(this.#months(months), (at) => clock.month(at)) : []];
  }

  #every(step, shift = 0) {
    const first = Math.floor((this.clock.local(this.from) - shift) / step) * step + shift;
    return this.#walk((count) => first + count * step);
  }

  #months(step) {
    const date = new Date(this.clock.local(this.from) * 1000);
    const first = Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / step) * step;
    return this.#walk((count) => Date.UTC(2000, first + count * step - 2000 * 12) / 1000);
  }

  /** An hour that the clocks skip falls on the next one, and is named once. */
  #walk(localAt) {
    const moments = new Set();
    for (let count = 0, seconds = -Infinity; seconds <= this.until; count++) {
      moments.add((seconds = this.clock.fromLocal(localAt(count))));
    }
    return [...moments].sort((one, other) => one - other);
  }
}
