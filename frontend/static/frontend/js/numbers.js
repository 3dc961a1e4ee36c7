/** Numbers as people type them. This repeats `plant/tables/numbers.py`, and tests/js/numbers.json holds both to it. */

/** A text that is no number, or that may be two. Its message is for the user. */
export class BadNumber extends Error {}

/**
 * @param {string} decimal
 * @param {string} group
 */
function pattern(decimal, group) {
  const grouped = String.raw`[1-9]\d{0,2}(?<group>[${group} \u202f\u2009'’])\d{3}(?:\k<group>\d{3})*`;
  return new RegExp(String.raw`^[+-]?(?:(?:${grouped}|\d+)(?:[${decimal}]\d*)?|[${decimal}]\d+)(?:[eE][+-]?\d+)?$`);
}

const NEGATIVE = /^(?:\((.+)\)|(.+)-)$/;
const PATTERNS = Object.entries({ ".": pattern(".", ","), ",": pattern(",", ".") });

/**
 * @param {string} typed
 * @returns {number}
 */
export function readNumber(typed) {
  const text = typed.replaceAll("\u00a0", " ").replaceAll("−", "-").trim().replace(NEGATIVE, "-$1$2");
  const readings = PATTERNS.flatMap(([mark, form]) => {
    const match = form.exec(text);
    return match ? [Number(text.replaceAll(match.groups?.group ?? " ", "").replace(mark, "."))] : [];
  });
  if (!readings.length || !readings.every(Number.isFinite)) {
    throw new BadNumber(interpolate(gettext("“%(text)s” is not a number. Write it like 12.5."), { text }, true));
  }
  // A point is always a decimal one, since that is how the pages fill their fields.
  if (readings.length === 1 || readings[0] === readings[1] || text.includes(".")) return readings[0];
  const [large, small] = readings;
  const sentence = gettext("“%(text)s” may mean %(small)s or %(large)s. Write one of these.");
  throw new BadNumber(interpolate(sentence, { text, small, large }, true));
}

/**
 * What is wrong with a text, by the `min`, `max` and `step` of its field; nothing if it is sound or empty.
 *
 * @param {string} text
 * @param {{ min?: string, max?: string, step?: string }} field
 */
export function problemOf(text, { min, max, step }) {
  if (!text.trim()) return "";
  try {
    const number = readNumber(text);
    if (min && number < Number(min)) return interpolate(gettext("This must be %(min)s or more."), { min }, true);
    if (max && number > Number(max)) return interpolate(gettext("This must be %(max)s or less."), { max }, true);
    return step === "1" && !Number.isInteger(number) ? gettext("This must be a whole number.") : "";
  } catch (error) {
    if (error instanceof BadNumber) return error.message;
    throw error;
  }
}
