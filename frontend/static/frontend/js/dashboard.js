/** The map page: it loads the site and the plan, and ties the map, the clock and the panel together. */

import { address } from "./address.js";
import { get, poll } from "./api.js";
import { byId, fillLater, setText } from "./dom.js";
import { number, say } from "./format.js";
import { awaitPlan, Live } from "./live/live.js";
import { showLayers } from "./map/layers.js";
import { PlantMap } from "./map/plant-map.js";
import { Site } from "./map/site.js";
import { paintSign } from "./map/symbols.js";
import { Panel } from "./panel/panel.js";
import { Search } from "./panel/search.js";
import { Plan } from "./plan.js";
import { Player } from "./player.js";
import { watchSaving } from "./saving.js";
import { Timeline } from "./timeline/timeline.js";
import { activity, lulls } from "./tracks.js";

const root = byId("dashboard");
const plan = root.dataset.plan ? new Plan(root.dataset) : null;

async function start() {
  const [columns, tracks] = await Promise.all([get(root.dataset.site), plan?.tracks(), document.fonts.ready]);
  const site = new Site(columns);
  const map = new PlantMap(byId("map"), site);
  byId("zoom-in").addEventListener("click", () => map.map.zoomIn());
  byId("zoom-out").addEventListener("click", () => map.map.zoomOut());
  byId("zoom-all").addEventListener("click", () => map.showAll());
  trimLegend(site);
  if (plan) showPlan(map, site, tracks);
  else if (byId("live")) awaitPlan();
  root.classList.add("ready");
}

function showPlan(map, site, tracks) {
  const player = new Player(plan.clock);
  Object.assign(plan, { site, player });
  const fleetSize = say(gettext("of %(count)s"), { count: number(site.loaders.length) });
  if (byId("fleet-size")) setText(byId("fleet-size"), fleetSize);
  player.enable((count) => activity(tracks, player.finish, count), lulls(tracks, player.finish));
  player.addEventListener("tick", () => map.setTime(player.seconds));
  map.addEventListener("pick", ({ detail }) =>
    address.go(address.selecting(detail.kind, detail.code), { fromMap: true }),
  );
  map.setTracks(tracks);
  map.setTime(player.seconds);
  if (byId("live")) new Live(plan, map, tracks);
  new Panel(plan, map);
  new Search(plan);
  showLayers(plan, map);
  if (byId("fleet-timeline")) new Timeline(plan, tracks);
}

/** The legend leaves out what this site does not have. */
function trimLegend({ facilities, roads, obstacles }) {
  const has = {
    facility: facilities.some(({ box }) => box),
    road: roads.length > 0,
    one_way: roads.some((road) => road.one_way),
    obstacle: obstacles.length > 0,
  };
  for (const sign of root.querySelectorAll("[data-sign]")) sign.closest("li").hidden = has[sign.dataset.sign] === false;
}

/** Says so when the run that was active as the page opened has ended. */
function watchRun(notice) {
  const endings = {
    succeeded: [gettext("A new plan is ready."), "success"],
    failed: [gettext("The run has failed."), "error"],
    cancelled: [gettext("The run was cancelled."), "warning"],
  };
  poll(async () => {
    const run = await get(notice.dataset.run);
    if (!run.finished_at) return false;
    const [text, level] = endings[run.state];
    const link = notice.querySelector("a");
    notice.classList.add(level);
    setText(notice.querySelector("span"), text);
    setText(link, run.plan ? gettext("Open it") : gettext("See the log"));
    if (run.plan) link.href = `/plans/${run.plan}/`;
    return true;
  }, 2000);
}

if (byId("active-run")) watchRun(byId("active-run"));
if (byId("saving")) watchSaving(byId("saving"));
for (const canvas of document.querySelectorAll("canvas[data-sign]")) paintSign(canvas, canvas.dataset.sign, 18);
fillLater(byId("map-status"), start);
