/** A run's page: it follows the run until it ends. */

import { get, getPage, poll } from "./api.js";
import { drawChart } from "./chart.js";
import { byId, setText } from "./dom.js";
import { duration, figure, number, percentChange, say } from "./format.js";

const EVERY_MS = 600;
const trouble = byId("run-trouble");
const written = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));
let history = [];

async function refresh() {
  // The run first: if it has ended, the page that is fetched after it shows the end too.
  const run = await get(byId("run").dataset.run);
  swapLiveParts(await getPage());
  trouble.hidden = true;
  history = run.kind === "compare" ? [] : run.history;
  byId("run-progress").hidden = Boolean(run.finished_at) && !history.length;
  if (history.length) showFigures(run);
  drawChart(byId("chart"), history, !run.finished_at);
  return Boolean(run.finished_at);
}

/** Only what has changed is replaced, so that a button keeps the focus. */
function swapLiveParts(page) {
  for (const [id, before] of written) {
    const fresh = page.getElementById(id);
    if (fresh.outerHTML === before) continue;
    written.set(id, fresh.outerHTML);
    byId(id).hidden = fresh.hidden;
    byId(id).replaceChildren(...fresh.childNodes);
  }
}

function showFigures(run) {
  const [first, best] = [history[0], history.at(-1)];
  const gain = first.tonne_km ? best.tonne_km / first.tonne_km - 1 : 0;
  setText(byId("best-work"), figure(best.tonne_km));
  setText(byId("best-gain"), percentChange(gain));
  const met = { met: number(best.met), total: number(run.demands ?? 0) };
  setText(byId("best-met"), run.demands == null ? met.met : say(gettext("%(met)s of %(total)s"), met));
  setText(byId("searched"), duration(best.seconds));
}

addEventListener("resize", () => drawChart(byId("chart"), history, !byId("run-stage").hidden));
poll(refresh, EVERY_MS, (error) => Object.assign(trouble, { hidden: false, textContent: error.message }));
