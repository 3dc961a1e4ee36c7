/** Two plans' maps, which move and play together, and their differences. */

import { address } from "../address.js";
import { get } from "../api.js";
import { showChanges } from "../differences.js";
import { byId, el, fillLater, setText } from "../dom.js";
import { PlantMap } from "../map/plant-map.js";
import { Site } from "../map/site.js";
import { paintSign } from "../map/symbols.js";
import { Plan } from "../plan.js";
import { Player } from "../player.js";
import { activity, lulls } from "../tracks.js";

const chooser = byId("route-of");

async function read(node) {
  const plan = new Plan(node.dataset);
  const [columns, tracks, unmet] = await Promise.all([get(node.dataset.site), plan.tracks(), plan.all("unmet")]);
  return { node, plan, tracks, site: new Site(columns), troubles: unmet.map((row) => row.location) };
}

async function showMaps() {
  const sides = await Promise.all([...byId("maps").querySelectorAll("figure")].map(read));
  await document.fonts.ready;
  for (const side of sides) {
    side.map = new PlantMap(side.node.querySelector(".twin-map"), side.site);
    side.map.map.scrollWheelZoom.disable(); // the wheel scrolls the page
    L.control.zoom({ zoomInTitle: gettext("Zoom in"), zoomOutTitle: gettext("Zoom out") }).addTo(side.map.map);
    side.map.setTracks(side.tracks);
    side.map.setTroubles(side.troubles);
    side.map.addEventListener("pick", ({ detail }) => detail.kind === "loader" && choose(detail.code));
  }
  moveTogether(...sides.map((side) => side.map.map));
  playTogether(sides);
  offerRoutes(sides);
  byId("maps").classList.add("ready");
}

function moveTogether(...maps) {
  let isLed = false;
  for (const [leader, follower] of [maps, maps.toReversed()]) {
    leader.on("moveend", () => {
      if (isLed) return;
      isLed = true;
      follower.setView(leader.getCenter(), leader.getZoom(), { animate: false });
      isLed = false;
    });
  }
}

/** Both show the same time since their own start, so that two days can be compared. */
function playTogether(sides) {
  const longest = sides.reduce((one, other) => (other.plan.clock.finishS >= one.plan.clock.finishS ? other : one));
  const player = new Player(longest.plan.clock);
  const all = new Map(sides.flatMap((side) => [...side.tracks.values()]).entries());
  player.enable((count) => activity(all, player.finish, count), lulls(all, player.finish));
  const show = () => {
    for (const { map, node, plan } of sides) {
      map.setTime(player.seconds);
      setText(node.querySelector("time"), plan.clock.dayAndMinute(player.seconds));
    }
  };
  player.addEventListener("tick", show);
  show();
}

const choose = (code) => address.go(code ? address.selecting("loader", code) : address.selecting());

function offerRoutes(sides) {
  const codes = new Set(sides.flatMap((side) => [...side.tracks.keys()]));
  chooser.append(...[...codes].sort().map((code) => el("option", { value: code }, code)));
  chooser.disabled = false;
  chooser.addEventListener("change", () => choose(chooser.value));
  const show = () => {
    const loader = codes.has(address.get("loader")) ? address.get("loader") : "";
    chooser.value = loader;
    for (const { map, tracks } of sides) {
      map.setFocus(tracks.has(loader) ? { loader, track: tracks.get(loader), stops: [] } : {});
    }
  };
  address.addEventListener("change", show);
  show();
}

for (const canvas of document.querySelectorAll("canvas[data-sign]")) paintSign(canvas, canvas.dataset.sign, 18);
fillLater(byId("maps-status"), showMaps);
fillLater(byId("differences"), async () => showChanges(await get(byId("differences").dataset.differences)));
