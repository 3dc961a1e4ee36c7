import { UNCHECKED } from "./unchecked.js";

/**
 * The errors that count in a report of tsc. It cannot be told to skip a module that a checked one imports.
 * @param {string} report  an error begins at the margin, and goes on in indented lines
 */
export function errorsThatCount(report) {
  const errors = report.split(/\r?\n(?=\S)/).map((error) => error.trimEnd());
  return errors.filter((error) => error && !UNCHECKED.some((path) => error.startsWith(`${path}(`)));
}
