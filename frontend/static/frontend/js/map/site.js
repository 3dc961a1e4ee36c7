/** The API's site, which comes in columns, as rows that the map can look up by code. */
export class Site {
  constructor(columns) {
    this.roads = rows(columns.roads);
    this.obstacles = rows(columns.obstacles).map(withBox);
    this.facilities = rows(columns.facilities).map(withBox);
    this.locations = rows(columns.locations);
    this.loaders = rows(columns.loaders);
    const byCode = (list) => new Map(list.map((row) => [row.code, row]));
    this.index = {
      facility: byCode(this.facilities),
      location: byCode(this.locations),
      loader: byCode(this.loaders),
      road: byCode(this.roads),
    };
    this.box = boxOf([
      ...[...this.locations, ...this.loaders].map(({ x, y }) => [x, y]),
      ...this.roads.flatMap(({ x1, y1, x2, y2 }) => [
        [x1, y1],
        [x2, y2],
      ]),
      ...[...this.facilities, ...this.obstacles].flatMap(({ outline }) => outline.flat()),
    ]);
    this.locationSpacing = spacing(this.box, this.locations.length);
    this.loaderSpacing = spacing(this.box, this.loaders.length);
  }

  find(kind, code) {
    return this.index[kind]?.get(code);
  }

  facilityAt(x, y) {
    return this.facilities.find(({ outline }) => outline.filter((ring) => encloses(ring, x, y)).length % 2);
  }
}

/** Of stretches {x1, y1, x2, y2}, the nearest to a point within `reach` metres. */
export function nearestStretch(stretches, x, y, reach) {
  let found = null;
  for (const stretch of stretches) {
    const [east, north] = [stretch.x2 - stretch.x1, stretch.y2 - stretch.y1];
    const along = ((x - stretch.x1) * east + (y - stretch.y1) * north) / (east ** 2 + north ** 2 || 1);
    const share = Math.min(Math.max(along, 0), 1);
    const metres = Math.hypot(stretch.x1 + share * east - x, stretch.y1 + share * north - y);
    if (metres < reach) [found, reach] = [stretch, metres];
  }
  return found;
}

export function rows(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, index) => {
    const row = {};
    for (const name of names) row[name] = columns[name][index];
    return row;
  });
}

const withBox = (area) => ({ ...area, box: boxOf(area.outline.flat()) });

/** [west, south, east, north] around some [x, y] points; null around none. */
export function boxOf(points) {
  if (!points.length) return null;
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

/** The metres between `count` things spread evenly over a box: it tells how large their signs can be. */
function spacing(box, count) {
  if (!count) return Infinity;
  return Math.sqrt((Math.max(box[2] - box[0], 50) * Math.max(box[3] - box[1], 50)) / count);
}

function encloses(ring, x, y) {
  let inside = false;
  for (let index = 1; index < ring.length; index++) {
    const [[x1, y1], [x2, y2]] = [ring[index - 1], ring[index]];
    if (y1 > y !== y2 > y && x < x1 + ((y - y1) / (y2 - y1)) * (x2 - x1)) inside = !inside;
  }
  return inside;
}
