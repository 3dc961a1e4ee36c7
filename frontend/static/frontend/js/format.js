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

/** A duration on the calendar, to its two largest units. */
export function delay(seconds, toWhole = Math.floor) {
  const hours = Math.round(seconds / 3600);
  if (hours < 24) return duration(seconds < 600 ? seconds : toWhole(seconds / 60) * 60);
  const parts = { d: number(Math.floor(hours / 24)), h: hours % 24 };
  return say(parts.h ? gettext("%(d)s d %(h)s h") : gettext("%(d)s d"), parts);
}

/** In the plant's own currency, which has no name here. */
export const money = (value) => value.toLocaleString(language, { minimumFractionDigits: 2, maximumFractionDigits: 2 });
