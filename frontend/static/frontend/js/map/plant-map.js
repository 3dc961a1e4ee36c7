import { el } from "../dom.js";
import { KIND_NAMES, STATE_NAMES } from "../words.js";
import { addBackdrop } from "./backdrop.js";
import { CanvasLayer, toLatLng } from "./canvas-layer.js";
import { paintFleet, paintFocus, paintPlaces, paintTroubles, paintWayAhead } from "./paint-plan.js";
import { paintNames, paintSite, ROOMY_PX } from "./paint-site.js";
import { boxOf, nearestStretch } from "./site.js";
import { Labels } from "./symbols.js";
import { scaleBar } from "./scale-bar.js";

const REACH_PX = 13; // how near the pointer must be to a sign
const ROAD_REACH_PX = 7;
const LARGE_FLEET = 200; // so many signs would hide a layer
const DOUBLE_CLICK_MS = 300;

const toBounds = ([west, south, east, north]) => L.latLngBounds(toLatLng(west, south), toLatLng(east, north));

/** The Leaflet map of one site. A click fires "pick", whose detail is {kind, code}. */
export class PlantMap extends EventTarget {
  tracks = new Map();
  troubles = [];
  focus = {};
  seconds = 0;
  overlay = null;
  live = null;
  #pickingGround = null;

  constructor(node, site) {
    super();
    this.site = site;
    this.map = L.map(node, {
      crs: L.CRS.Simple,
      minZoom: -20,
      maxZoom: 5,
      zoomSnap: 0,
      zoomDelta: 0.75,
      wheelPxPerZoomLevel: 110,
      zoomControl: false,
      attributionControl: false,
    });
    this.showAll({ animate: false });
    this.map.setMinZoom(this.map.getZoom() - 2);
    this.#locateFleet();
    this.siteLayer = new CanvasLayer((context, view) => this.#paintStill(context, view), 0.25).addTo(this.map);
    this.fleetLayer = new CanvasLayer((context, view) => this.#paintMoving(context, view)).addTo(this.map);
    scaleBar("bottomright").addTo(this.map);
    addBackdrop(this.map);

    this.tooltip = L.tooltip({ direction: "top", offset: [0, -12], opacity: 1 });
    this.map.on("mousemove", (event) => this.#hover(event.latlng));
    this.map.on("mouseout movestart", () => this.tooltip.close());
    this.map.on("click", (event) => this.#click(event.latlng));
    this.map.on("dblclick", () => clearTimeout(this.#pickingGround));
    // Leaflet takes the focus by script on a click, which a browser may mark as it marks a Tab.
    for (const type of ["keyup", "pointerdown"]) {
      node.addEventListener(type, () => node.classList.toggle("keyed", type === "keyup"));
    }
    new ResizeObserver(() => this.map.invalidateSize()).observe(node);
  }

  showAll(options = {}) {
    this.map.fitBounds(toBounds(this.site.box ?? [0, 0, 100, 100]), { padding: [28, 28], maxZoom: 3, ...options });
  }

  setTracks(tracks) {
    this.tracks = tracks;
    this.setTime(this.seconds);
  }

  setTime(seconds) {
    this.seconds = seconds;
    this.#locateFleet();
    this.fleetLayer.redraw();
  }

  /** Marks the locations that have entries in the error log. */
  setTroubles(codes) {
    const troubles = [...new Set(codes)].map((code) => this.site.find("location", code));
    if (troubles.length === this.troubles.length && troubles.every((place, at) => place === this.troubles[at])) return;
    this.troubles = troubles;
    this.siteLayer.redraw();
  }

  /** A layer, or null. It can `paint(context, view, labels)`, and tell what is `at(x, y, reach)`. */
  setOverlay(overlay) {
    if (!overlay && !this.overlay) return;
    this.overlay = overlay;
    this.siteLayer.redraw();
    this.fleetLayer.redraw();
  }

  /** From the next `setTime` on, a live `Scene` places the loaders; with null the plan does. */
  setLive(scene) {
    this.live = scene;
  }

  /** How far into the plan a loader is: the clock's time, less on the live map what it is behind. */
  secondsOf(loader) {
    return this.live?.secondsOf(loader) ?? this.seconds;
  }

  /** Highlights a selection: a `facility`, `places` and `routes`, or a `loader`'s code with its `track` and `stops`. */
  setFocus(focus) {
    if (!Object.keys({ ...this.focus, ...focus }).length) return;
    this.focus = focus;
    this.siteLayer.redraw();
    this.fleetLayer.redraw();
  }

  /** Brings the selection into view, unless it can be seen well already. */
  revealFocus() {
    const { facility, places = [], loader, track: whole, routes = whole ? [{ track: whole }] : [] } = this.focus;
    const points = [...places, ...this.fleet.filter((position) => position.loader.code === loader)].map(({ x, y }) => [
      x,
      y,
    ]);
    for (const { track, from = 0, until = Infinity } of routes) {
      for (let frame = track.frameAt(from); frame <= track.frameAt(until); frame++)
        points.push([track.x[frame], track.y[frame]]);
    }
    const { road } = this.focus;
    if (road) points.push([road.x1, road.y1], [road.x2, road.y2]);
    const box = facility?.box ?? boxOf(points);
    if (!box) return;
    const bounds = toBounds(box);
    const roomyZoom = Math.log2((ROOMY_PX + 1) / this.site.locationSpacing);
    const closeEnough = this.map.getZoom() > Math.min(roomyZoom, this.map.getBoundsZoom(bounds)) - 1.2;
    if (closeEnough && this.map.getBounds().contains(bounds)) return;
    this.map.fitBounds(bounds, { padding: [56, 56], maxZoom: Math.max(roomyZoom, this.map.getZoom()), animate: false });
  }

  #paintStill(context, view) {
    paintSite(context, view, this.site);
    const labels = new Labels(context);
    this.overlay?.paint(context, view, labels);
    paintFocus(context, view, this.focus);
    paintNames(labels, view, this.site);
    paintPlaces(context, view, this.focus.places);
    paintTroubles(context, view, this.site, this.troubles);
  }

  #paintMoving(context, view) {
    paintWayAhead(context, view, this.focus, this.secondsOf(this.focus.loader));
    this.live?.paintUnder(context, view);
    context.globalAlpha = this.overlay && this.fleet.length > LARGE_FLEET ? 0.3 : 1;
    paintFleet(context, view, this.site, this.fleet, this.focus.loader);
    context.globalAlpha = 1;
    this.live?.paintOver(context, view, this.focus.loader);
  }

  #locateFleet() {
    this.fleet = this.site.loaders.map((loader) => {
      const known = this.live?.position(loader) ?? this.tracks.get(loader.code)?.at(this.seconds);
      const position = known ?? { x: loader.x, y: loader.y, state: "idle" };
      position.loader = loader;
      return position;
    });
  }

  /** The sign nearest to a point. A loader at a dock covers the location: it is picked first, the location next. */
  #signAt({ lng, lat }) {
    let [found, least] = [null, REACH_PX / this.map.options.crs.scale(this.map.getZoom())];
    const weigh = (point, describe) => {
      const metres = Math.hypot(point.x - lng, point.y - lat);
      if (metres < least - 0.02) [found, least] = [{ ...describe(point), at: toLatLng(point.x, point.y) }, metres];
    };
    const ofLoader = ({ loader: { code, name }, state, note }) => ({
      kind: "loader",
      code,
      name,
      note: [STATE_NAMES[state], note].filter(Boolean).join(" · "),
    });
    const ofLocation = ({ code, name, kind }) => ({ kind: "location", code, name, note: KIND_NAMES[kind] });
    for (const position of this.fleet) if (position.loader.code !== this.focus.loader) weigh(position, ofLoader);
    for (const location of this.site.locations) weigh(location, ofLocation);
    for (const position of this.fleet) if (position.loader.code === this.focus.loader) weigh(position, ofLoader);
    return found;
  }

  #roadAt({ lng, lat }) {
    const road = nearestStretch(this.site.roads, lng, lat, ROAD_REACH_PX / this.siteLayer.view.scale);
    return road && { kind: "road", code: road.code, note: KIND_NAMES.road, at: toLatLng(lng, lat) };
  }

  #click(latlng) {
    const pick = ({ kind, code }) => this.dispatchEvent(new CustomEvent("pick", { detail: { kind, code } }));
    const [sign, facility] = [this.#signAt(latlng), this.site.facilityAt(latlng.lng, latlng.lat)];
    const ground = this.#roadAt(latlng) ?? (facility && { ...facility, kind: "facility" });
    clearTimeout(this.#pickingGround);
    if (sign) pick(sign);
    // A double click on a road or a building is meant to zoom, and must leave the selection alone.
    else if (ground) this.#pickingGround = setTimeout(pick, DOUBLE_CLICK_MS, ground);
  }

  #hover(latlng) {
    const sign = this.#signAt(latlng) ?? this.#roadAt(latlng);
    const mark = this.overlay?.at(latlng.lng, latlng.lat, ROAD_REACH_PX / this.siteLayer.view.scale);
    this.map.getContainer().classList.toggle("pointing", Boolean(sign));
    if (!sign && !mark) return this.tooltip.close();
    const { code, name, note, at = latlng } = sign ?? mark;
    const more = sign && mark?.code === code && mark.note;
    // Leaflet would read a string as HTML, so it gets a node.
    const content = el("div", {}, el("strong", {}, code), " ", name, el("small", {}, more || note));
    this.tooltip.setLatLng(at).setContent(content).openOn(this.map);
  }
}
