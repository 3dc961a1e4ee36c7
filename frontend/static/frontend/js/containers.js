/** Goods that travel in containers, in words. */

/**
 * A line of a plan. Loose goods have no `containers`.
 * @typedef {{containers?: number | null, container?: string, container_name?: string}} Line
 */

/**
 * Like "3 × Euro pallet", or nothing for a line that handles no container.
 * @param {Line} line
 */
export function containersOf({ containers, container, container_name: name }) {
  return containers ? `${containers.toLocaleString(document.documentElement.lang)}\u00a0× ${name || container}` : "";
}

/**
 * Like "3 × Euro pallet (50 pcs)". Of loose goods, only the amount.
 * @param {Line} line
 * @param {string} amount what it holds, with its unit
 */
export function packed(line, amount) {
  const containers = containersOf(line);
  return containers ? `${containers} (${amount})` : amount;
}
