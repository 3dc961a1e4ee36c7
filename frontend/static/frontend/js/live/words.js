/** How a loader stands against the plan. */

import { el } from "../dom.js";
import { delay, say } from "../format.js";

const BEHIND_FROM_S = 60; // as the API counts them

const STATES = {
  idle: [gettext("No tasks"), ""],
  silent: [gettext("No reports"), ""],
  working: [gettext("On plan"), "on_time"],
  finished: [gettext("Finished"), "on_time"],
  blocked: [gettext("Blocked"), "short"],
  broken_down: [gettext("Broken down"), "short"],
  closed: [gettext("Out of service"), "short"],
};

export const isStopped = ({ state }) => STATES[state][1] === "short";
export const isBehind = (row) => row.behind_s >= BEHIND_FROM_S;

export function standing(row) {
  if (isStopped(row) || !isBehind(row)) return STATES[row.state][0];
  return say(gettext("%(duration)s behind"), { duration: delay(Math.floor(row.behind_s / 60) * 60) });
}

export const standingBadge = (row) =>
  el("span", { class: `badge ${isBehind(row) && !isStopped(row) ? "late" : STATES[row.state][1]}` }, standing(row));
