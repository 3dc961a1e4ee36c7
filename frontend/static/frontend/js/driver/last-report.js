/** A driver's report in the words of the button that made it. */

/**
 * @param {{kind: string, action?: string, location?: string, resource?: string, quantity?: number | null}} report
 * @returns {string}
 */
export function inWords({ kind, action, location, resource, quantity }) {
  if (kind === "breakdown") return gettext("Broken down");
  if (kind === "repaired") return gettext("Back in service");
  let words = action === "load" ? gettext("Loaded %(cargo)s at %(place)s") : gettext("Unloaded %(cargo)s at %(place)s");
  if (kind === "started") words = gettext("On my way to %(place)s");
  if (kind === "blocked") words = gettext("Blocked at %(place)s");
  const amount = quantity?.toLocaleString(document.documentElement.lang);
  return interpolate(words, { cargo: `${amount} × ${resource}`, place: location }, true);
}
