/** What stands still: buildings, roads and locations, with more detail the closer the view. */

import { colour, hatch, ink, stamp } from "./symbols.js";

const ROAD_WIDTH_M = 5;
const OSM_NUMBER = /^[wr]\d{6,}/; // an imported building's code, which tells a reader nothing
const MOST_LABELS = 600;
const FEW_LOCATIONS = 30;
export const ROOMY_PX = 90; // the space between locations at which their codes are written

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export const locationSize = (site, view) => Math.round(clamp(site.locationSpacing * view.scale * 0.27, 1, 15));

/** A location's text stands above it (-1) or below (1): away from the entrance, where the road and the queue are. */
export const labelSide = (location) => (location.entrance_y < location.y ? -1 : 1);

const areasInView = (view, areas) => areas.filter(({ box }) => box && view.meets(...box));
const pointsInView = (view, points) => points.filter(({ x, y }) => view.shows(view.x(x), view.y(y)));

export function paintSite(context, view, site) {
  for (const facility of areasInView(view, site.facilities)) {
    ink(context, trace(view, facility), { fill: "facility", stroke: "facility-edge" });
  }
  const obstacles = new Path2D();
  for (const obstacle of areasInView(view, site.obstacles)) obstacles.addPath(trace(view, obstacle));
  hatch(context, obstacles);
  paintRoads(context, view, site.roads);

  const size = locationSize(site, view);
  const locations = pointsInView(view, site.locations);
  if (size >= 6) paintAprons(context, view, locations);
  if (size >= 5) for (const { kind, x, y } of locations) stamp(context, kind, view.x(x), view.y(y), size);
  else paintSpecks(context, view, locations, size);
}

export function paintNames(labels, view, site) {
  for (const facility of areasInView(view, site.facilities)) nameFacility(labels, view, facility);
  if (site.locationSpacing * view.scale < ROOMY_PX && site.locations.length > FEW_LOCATIONS) return;
  const locations = pointsInView(view, site.locations);
  if (locations.length <= MOST_LABELS) nameLocations(labels, view, locations, locationSize(site, view));
}

export function trace(view, { outline }) {
  const path = new Path2D();
  for (const ring of outline) {
    ring.forEach(([x, y], index) => path[index ? "lineTo" : "moveTo"](view.x(x), view.y(y)));
    path.closePath();
  }
  return path;
}

function paintRoads(context, view, roads) {
  const width = clamp(ROAD_WIDTH_M * view.scale, 1, 22);
  const reach = clamp(width * 0.4, 2.4, 5);
  const [lines, arrows] = [new Path2D(), new Path2D()];
  for (const road of roads) {
    const [west, east] = [Math.min(road.x1, road.x2), Math.max(road.x1, road.x2)];
    if (!view.meets(west, Math.min(road.y1, road.y2), east, Math.max(road.y1, road.y2))) continue;
    const ends = [view.x(road.x1), view.y(road.y1), view.x(road.x2), view.y(road.y2)];
    lines.moveTo(ends[0], ends[1]);
    lines.lineTo(ends[2], ends[3]);
    if (road.one_way && width > 1.5) addArrows(arrows, view, ends, reach);
  }
  ink(context, lines, { stroke: width < 2 ? "thin-road" : "road", width });
  ink(context, arrows, { stroke: "muted", width: 1.4 });
}

function addArrows(path, view, [x1, y1, x2, y2], reach) {
  const length = Math.hypot(x2 - x1, y2 - y1);
  if (length < 14) return;
  const [dx, dy] = [((x2 - x1) / length) * reach, ((y2 - y1) / length) * reach];
  const count = Math.ceil(length / 90);
  for (let arrow = 0.5; arrow < count; arrow++) {
    const [x, y] = [x1 + ((x2 - x1) * arrow) / count, y1 + ((y2 - y1) * arrow) / count];
    if (!view.shows(x, y)) continue;
    path.moveTo(x - dx / 2 - dy, y - dy / 2 + dx);
    path.lineTo(x + dx / 2, y + dy / 2);
    path.lineTo(x - dx / 2 + dy, y - dy / 2 - dx);
  }
}

function paintAprons(context, view, locations) {
  const path = new Path2D();
  for (const location of locations) {
    path.moveTo(view.x(location.x), view.y(location.y));
    path.lineTo(view.x(location.entrance_x), view.y(location.entrance_y));
  }
  ink(context, path, { stroke: "road", width: clamp(view.scale, 1, 4) });
}

/** From afar a location is too small to have a shape. */
function paintSpecks(context, view, locations, size) {
  const side = Math.max(1.3, size * 0.75);
  for (const [kind, fill] of [
    ["warehouse", "warehouse"],
    ["work_centre", "work-centre"],
  ]) {
    context.fillStyle = colour(fill);
    for (const location of locations) {
      if (location.kind === kind)
        context.fillRect(view.x(location.x) - side / 2, view.y(location.y) - side / 2, side, side);
    }
  }
}

function nameFacility(labels, view, { code, name, box: [west, south, east, north] }) {
  const [width, height] = [(east - west) * view.scale, (north - south) * view.scale];
  if (height < 24 || width < 40) return;
  const style = { size: width > 66 ? 12 : 10, weight: 600, fill: "soft-ink", room: width * 1.2 };
  const [x, y] = [view.x((west + east) / 2), view.y(north) - style.size * 0.7];
  [name, !OSM_NUMBER.test(code) && code].filter(Boolean).some((text) => labels.write(text, x, y, style));
}

function nameLocations(labels, view, locations, size) {
  for (const { x, y } of locations) labels.reserve(view.x(x), view.y(y), size - 4, size - 4);
  for (const location of locations) {
    const y = view.y(location.y) + labelSide(location) * (size / 2 + 7);
    labels.write(location.code, view.x(location.x), y, { size: 10 });
  }
}
