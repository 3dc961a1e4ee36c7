const language = document.documentElement.lang;
const quantities = new Intl.NumberFormat(language, { maximumSignificantDigits: 9 });
const changes = new Intl.NumberFormat(language, { maximumSignificantDigits: 9, signDisplay: "exceptZero" });

/** Fills the `%(name)s` gaps of a translated text. */
export const say = (text, facts) => interpolate(text, facts, true);

export const number = (value, decimals = 0) => value.toLocaleString(language, { maximumFractionDigits: decimals });

/** Enough decimals to tell two plans apart, as the server writes them. */
export function figure(value) {
  const decimals = value >= 1000 ? 0 : value >= 10 ? 1 : 2;
  return value.toLocaleString(language, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export const percent = (share) => share.toLocaleString(language, { style: "percent" });

export const percentChange = (share) =>
  share
    .toLocaleString(language, { style: "percent", maximumFractionDigits: 1, signDisplay: "exceptZero" })
    .replace("-", "−");

const trimmed = (value) => (Math.abs(value) < 1 ? Number(value.toPrecision(3)) : Number(value.toFixed(3)));

export const quantity = (value, unit = "") => `${quantities.format(trimmed(value))} ${unit}`.trim();

export const change = (value, unit = "") => `${changes.format(trimmed(value)).replace("-", "−")} ${unit}`.trim();

export function distance(metres) {
  if (metres < 1000) return say(gettext("%(metres)s m"), { metres: number(metres) });
  return say(gettext("%(km)s km"), { km: number(metres / 1000, 1) });
}

export function duration(seconds) {
  const whole = Math.round(seconds);
  const parts = { h: number(Math.floor(whole / 3600)), min: Math.floor(whole / 60) % 60, s: whole % 60 };
  if (whole >= 3600) return say(parts.min ? gettext("%(h)s h %(min)s min") : gettext("%(h)s h"), parts);
  if (whole >= 60) return say(parts.s ? gettext("%(min)s min %(s)s s") : gettext("%(min)s min"), parts);
  return say(gettext("%(s)s s"), parts);
}

/** Turns a plan's seconds into the plant's own time, whatever the zone of the browser. */
export class Clock {
  constructor(start, timeZone) {
    const format = (options) =>
      new Intl.DateTimeFormat(language === "en" ? "en-GB" : language, { timeZone, ...options });
    this.startMs = Date.parse(start);
    this.times = format({ hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" });
    this.days = format({ day: "numeric", month: "short" });
    this.dates = format({ dateStyle: "medium" });
  }

  ms(seconds) {
    return this.startMs + Math.round(seconds) * 1000;
  }

  time(seconds) {
    return this.times.format(this.ms(seconds));
  }

  date(seconds) {
    return this.dates.format(this.ms(seconds));
  }

  /** The time, and the day too unless it is the plan's first. */
  moment(seconds) {
    const firstDay = this.date(seconds) === this.date(0);
    return firstDay ? this.time(seconds) : `${this.days.format(this.ms(seconds))} ${this.time(seconds)}`;
  }
}
