/** What a plan adds to the site: the error log's places, the selection, and the loaders at one moment. */

import { clamp, labelSide, locationSize, trace } from "./paint-site.js";
import { colour, disc, font, ink, Labels, stamp } from "./symbols.js";

const STOPS_AHEAD = 8;
const CROWD = 12; // more routes or places than this are drawn lightly

export function paintTroubles(context, view, site, locations) {
  const size = clamp(locationSize(site, view) + 5, locations.length > 200 ? 9 : 15, 19);
  for (const { x, y } of locations) {
    if (view.shows(view.x(x), view.y(y))) stamp(context, "unmet", view.x(x) + size / 3, view.y(y) - size / 3, size);
  }
}

/** What of the selection does not move: a `facility`, `road`, `routes` ({track, from, until}), or a loader's whole `track`. */
export function paintFocus(context, view, { facility, road, routes = [], track }) {
  if (road) {
    const path = new Path2D(`M${view.x(road.x1)} ${view.y(road.y1)}L${view.x(road.x2)} ${view.y(road.y2)}`);
    ink(context, path, { stroke: "paper", width: 10 });
    ink(context, path, { stroke: "route", width: 6 });
  }
  if (facility) ink(context, trace(view, facility), { fill: "route-wash", stroke: "route", width: 2 });
  if (track) paintRoute(context, view, { track }, "whole-route");
  for (const route of routes) paintRoute(context, view, route, routes.length > CROWD ? "whole-route" : "route");
}

export function paintPlaces(context, view, places = []) {
  const labels = new Labels(context);
  const [radius, size] = places.length > CROWD ? [9, 10.5] : [14, 12];
  for (const place of places) {
    const [x, y] = [view.x(place.x), view.y(place.y)];
    if (!view.shows(x, y)) continue;
    ink(context, disc(x, y, radius), { fill: "route-wash", stroke: "route", width: radius / 7 });
    labels.write(place.code, x, y + labelSide(place) * (radius + 11), { size, weight: 650, fill: "route" });
  }
}

/** A shift's route covers most roads, so only the way to the next few stops stands out, with their numbers. */
export function paintWayAhead(context, view, { track, stops }, seconds) {
  if (!track) return;
  const ahead = stops.filter((stop) => stop.leave_s > seconds);
  const until = ahead.length > STOPS_AHEAD ? ahead[STOPS_AHEAD - 1].leave_s : Infinity;
  paintRoute(context, view, { track, from: seconds, until }, "route");
  // In reverse, so that a location that is visited twice shows the visit that comes first.
  for (const stop of ahead.slice(0, STOPS_AHEAD).reverse()) {
    const [x, y] = [view.x(stop.x), view.y(stop.y)];
    ink(context, disc(x, y, 10), { fill: "paper", stroke: "route", width: 1.75 });
    Object.assign(context, { font: font(stop.number < 100 ? 11 : 9, 700), fillStyle: colour("route") });
    context.fillText(stop.number, x, y + 0.5);
  }
}

function paintRoute(context, view, { track, from = 0, until = Infinity }, stroke) {
  const paths = { driving_empty: new Path2D(), driving_loaded: new Path2D() };
  for (let frame = track.frameAt(from), pen = null; frame < track.last && track.seconds[frame] < until; frame++) {
    const path = paths[track.state[frame]];
    if (path && path !== pen) {
      const { x, y } = track.at(Math.max(from, track.seconds[frame]));
      path.moveTo(view.x(x), view.y(y));
    }
    path?.lineTo(view.x(track.x[frame + 1]), view.y(track.y[frame + 1]));
    pen = path;
  }
  const width = stroke === "route" ? 3.5 : 2;
  ink(context, paths.driving_loaded, { stroke, width });
  ink(context, paths.driving_empty, { stroke, width: width * 0.8, dash: [2, 6] });
}

/** `fleet` has {loader, x, y, state, heading} for every loader. */
export function paintFleet(context, view, site, fleet, chosenCode) {
  const size = Math.round(clamp(site.loaderSpacing * view.scale * 0.5, 11, 22));
  const paint = ({ state, heading }, x, y, pixels) =>
    stamp(context, state, x, y, pixels, state.startsWith("driving") ? heading : 0);
  for (const idle of [true, false]) {
    for (const position of fleet) {
      const [x, y] = [view.x(position.x), view.y(position.y)];
      if ((position.state === "idle") === idle && view.shows(x, y)) paint(position, x, y, size);
    }
  }

  const chosen = chosenCode && fleet.find(({ loader }) => loader.code === chosenCode);
  if (!chosen) return;
  context.globalAlpha = 1;
  const [x, y] = [view.x(chosen.x), view.y(chosen.y)];
  ink(context, disc(x, y, 17), { fill: "halo", stroke: "route", width: 2.5 });
  paint(chosen, x, y, 26);
  context.font = font(12, 650);
  const [tag, width] = [new Path2D(), context.measureText(chosenCode).width + 14];
  tag.roundRect(x - width / 2, y - 42, width, 20, 5);
  ink(context, tag, { fill: "route" });
  context.fillStyle = colour("paper");
  context.fillText(chosenCode, x, y - 31.5);
}
