const language = document.documentElement.lang;
const DAY_S = 86400;

/**
 * Turns a plan's seconds into the plant's own time, whatever the zone of the browser.
 * "Local" seconds count from 1970 on the plant's clock, so that each of their days is equally long.
 */
export class Clock {
  constructor(start, timeZone, finishS = 0) {
    const writer = (options) => {
      const format = new Intl.DateTimeFormat(language === "en" ? "en-GB" : language, { timeZone, ...options });
      return (seconds) => format.format(this.ms(seconds));
    };
    const [minutes, day] = [
      { hour: "2-digit", minute: "2-digit", hourCycle: "h23" },
      { day: "numeric", month: "short" },
    ];
    this.startMs = Date.parse(start);
    this.time = writer({ ...minutes, second: "2-digit" });
    this.minute = writer(minutes);
    this.date = writer({ dateStyle: "medium" });
    this.shortDate = writer(day);
    this.dayInYear = writer({ ...day, weekday: "short" });
    this.weekday = writer({ weekday: "short", day: "numeric" });
    this.dayOfMonth = writer({ day: "numeric" });
    this.month = writer({ month: "short" });
    this.year = writer({ year: "numeric" });
    this.offsets = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    this.finishS = finishS;
    this.spansDays = this.date(0) !== this.date(finishS);
  }

  ms(seconds) {
    return this.startMs + Math.round(seconds) * 1000;
  }

  now() {
    return (Date.now() - this.startMs) / 1000;
  }

  /** With its weekday, or with its year if that could be mistaken. */
  day(seconds) {
    const isPlain = Math.abs(seconds) < 180 * DAY_S || this.year(seconds) === this.year(0);
    return isPlain ? this.dayInYear(seconds) : this.date(seconds);
  }

  dayAndMinute(seconds) {
    return `${this.day(seconds)} ${this.minute(seconds)}`;
  }

  between(from, until) {
    const end = this.date(from) === this.date(until) ? this.minute(until) : this.dayAndMinute(until);
    return `${this.dayAndMinute(from)} – ${end}`;
  }

  /** The time, and the day too unless it is the plan's only one. */
  moment(seconds) {
    return !this.spansDays && this.date(seconds) === this.date(0)
      ? this.time(seconds)
      : `${this.shortDate(seconds)} ${this.time(seconds)}`;
  }

  /** When the day of a moment begins, or the day that is so many later. */
  midnight(seconds, days = 0) {
    return this.fromLocal((Math.floor(this.local(seconds) / DAY_S + 1e-9) + days) * DAY_S);
  }

  local(seconds) {
    return seconds + this.startMs / 1000 + this.#offset(seconds);
  }

  fromLocal(local) {
    const plain = local - this.startMs / 1000;
    return plain - this.#offset(plain - this.#offset(plain));
  }

  #offset(seconds) {
    const [, sign, hours = 0, minutes = 0] = this.offsets.format(this.ms(seconds)).match(/GMT(?:(.)(\d+):(\d+))?/);
    return (sign === "+" ? 1 : -1) * (hours * 3600 + minutes * 60);
  }
}
