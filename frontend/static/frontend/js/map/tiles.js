/** Web Mercator tiles in the plant's frame. Its north and scale differ from theirs, so each is placed by its corners. */

const RADIUS_M = 6378137; // of WGS 84
const ECCENTRICITY_2 = 0.00669437999014;
const TILE_PX = 256;
const MOST_IN_VIEW = 200;
const MOST_KEPT = 600;
const FARTHEST_M = 300_000; // from the origin, for the series below

const radians = (degrees) => (degrees * Math.PI) / 180;
const flatness = (lat) => 1 - ECCENTRICITY_2 * Math.sin(lat) ** 2;
const alongMeridian = (lat) => (RADIUS_M * (1 - ECCENTRICITY_2)) / flatness(lat) ** 1.5;
const alongParallel = (lat) => (RADIUS_M * Math.cos(lat)) / Math.sqrt(flatness(lat));

export class Tiles {
  #images = new Map();

  constructor(url, maxZoom, originLat, originLon, onLoad) {
    Object.assign(this, { url, maxZoom, lat: radians(originLat), lon: radians(originLon), onLoad });
  }

  /** The first terms of the server's transverse Mercator, within centimetres of it over 20 km. Takes radians. */
  toMetres(lat, lon) {
    const [turn, parallel] = [lon - this.lon, alongParallel(lat)];
    const north = alongMeridian((lat + this.lat) / 2) * (lat - this.lat);
    const east = parallel * turn * (1 + (Math.cos(2 * lat) * turn ** 2) / 6);
    return [east, north + (parallel * Math.sin(lat) * turn ** 2) / 2];
  }

  /** The column and row of a point, as shares of the whole world's map. */
  #toWorld(x, y) {
    let [lat, lon] = [this.lat, this.lon];
    for (let step = 0; step < 3; step++) {
      const [east, north] = this.toMetres(lat, lon);
      [lat, lon] = [lat + (y - north) / alongMeridian(lat), lon + (x - east) / alongParallel(lat)];
    }
    return [(1 + lon / Math.PI) / 2, (1 - Math.asinh(Math.tan(lat)) / Math.PI) / 2];
  }

  /** The tiles that have arrived, each as an `image` with three `corners`. The others are asked for. */
  inView(view) {
    const xs = [0, view.width].map((pixel) => (pixel - view.left) / view.scale);
    const ys = [0, view.height].map((pixel) => (view.top - pixel) / view.scale);
    if ([...xs, ...ys].some((metres) => Math.abs(metres) > FARTHEST_M)) return [];
    const sharpest = Math.round(Math.log2((2 * Math.PI * alongParallel(this.lat) * view.scale) / TILE_PX));
    const corners = xs.flatMap((x) => ys.map((y) => this.#toWorld(x, y)));
    for (let zoom = Math.min(sharpest, this.maxZoom); zoom >= 0; zoom--) {
      const [columns, rows] = [0, 1].map((axis) => span(corners.map((corner) => corner[axis] * 2 ** zoom)));
      if (columns.length * rows.length > MOST_IN_VIEW) continue;
      const real = rows.filter((row) => row >= 0 && row < 2 ** zoom);
      const tiles = columns.flatMap((column) => real.map((row) => this.#tile(zoom, column, row)));
      return tiles.filter(({ image }) => image.complete && image.naturalWidth);
    }
    return [];
  }

  #tile(zoom, column, row) {
    const count = 2 ** zoom;
    const corner = (x, y) =>
      this.toMetres(Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / count))), Math.PI * ((2 * x) / count - 1));
    const gaps = { z: zoom, x: ((column % count) + count) % count, y: row };
    const image = this.#image(this.url.replace(/\{([xyz])\}/g, (_, name) => gaps[name]));
    return { image, corners: [corner(column, row), corner(column + 1, row), corner(column, row + 1)] };
  }

  #image(src) {
    // Public tile servers refuse a request that does not say which site it comes from.
    const image =
      this.#images.get(src) ?? Object.assign(new Image(), { onload: this.onLoad, referrerPolicy: "strict-origin", src });
    this.#images.delete(src);
    this.#images.set(src, image);
    if (this.#images.size > MOST_KEPT) this.#images.delete(this.#images.keys().next().value);
    return image;
  }
}

function span(values) {
  const [first, last] = [Math.floor(Math.min(...values)), Math.floor(Math.max(...values))];
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
}
