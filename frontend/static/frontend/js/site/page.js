import { get, submit } from "../api.js";
import { byId, failure } from "../dom.js";
import { Backdrop, backdropUrl } from "../map/backdrop.js";
import { CanvasLayer, toLatLng } from "../map/canvas-layer.js";
import { paintNames, paintSite } from "../map/paint-site.js";
import { Site } from "../map/site.js";
import { Labels } from "../map/symbols.js";
import { FloorPlanForm } from "./floor-plan.js";
import { attempt, onSubmit } from "./forms.js";
import { offerMapFile } from "./map-file.js";
import { scaleBar } from "../map/scale-bar.js";

const USUAL_MAX_ZOOM = 19;

const map = L.map("map", {
  crs: L.CRS.Simple,
  minZoom: -10,
  maxZoom: 6,
  zoomSnap: 0,
  attributionControl: false,
  zoomControl: false,
});
L.control.zoom({ zoomInTitle: gettext("Zoom in"), zoomOutTitle: gettext("Zoom out") }).addTo(map);
const tiles = byId("tiles");
let site = null;

function fit([west, south, east, north]) {
  map.fitBounds([toLatLng(west, south), toLatLng(east, north)], { padding: [28, 28], animate: false });
}

function paint(context, view) {
  if (!site) return;
  paintSite(context, view, site);
  paintNames(new Labels(context), view, site);
}

function showBackdrop(settings) {
  const { origin_lat: lat, origin_lon: lon, tile_url, tile_credit, tile_max_zoom } = settings;
  const origin = lat != null && { lat: lat.toFixed(6), lon: lon.toFixed(6) };
  backdrop.show(settings);
  floorPlan.show(settings.floor_plan);
  byId("origin").textContent = origin
    ? interpolate(gettext("The point 0, 0 lies at latitude %(lat)s, longitude %(lon)s."), origin, true)
    : gettext("The plant has no place on Earth yet. The first map in degrees gives it one.");
  tiles.elements.url.value = tile_url ?? "";
  tiles.elements.credit.value = tile_credit ?? "";
  tiles.elements.max_zoom.value = tile_max_zoom ?? USUAL_MAX_ZOOM;
  tiles.querySelector("[data-remove]").hidden = !tile_url;
}

async function load() {
  const [columns, settings] = await Promise.all([get(byId("main").dataset.site), get(backdropUrl())]);
  site = new Site(columns);
  showBackdrop(settings);
  fit(site.box ?? backdrop.box ?? [0, 0, 200, 200]);
  layer.redraw();
  byId("map").classList.add("ready");
}

/** A page may ask a tile server only if it was sent with leave to, so it is loaded anew. */
async function setTiles(method, values) {
  await submit(method, tiles.dataset.url, values);
  location.hash = "tiles";
  location.reload();
}

fit([0, 0, 200, 200]);
scaleBar().addTo(map);
const layer = new CanvasLayer(paint, 0.25).addTo(map);
const backdrop = new Backdrop(map);
const floorPlan = new FloorPlanForm(map, (settings) => {
  showBackdrop(settings);
  if (backdrop.box) fit(backdrop.box);
});
offerMapFile(byId("map-file"), load);
onSubmit(tiles, () => setTiles("PUT", Object.fromEntries(new FormData(tiles))));
tiles.querySelector("[data-remove]").addEventListener("click", () => attempt(tiles, () => setTiles("DELETE")));
if (location.hash === "#tiles") tiles.closest("details").open = true;
load().catch((error) => byId("origin").after(failure(error, () => location.reload())));
