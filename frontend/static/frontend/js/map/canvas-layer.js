/** Plant metres as Leaflet's point. With CRS.Simple, north is the latitude and east the longitude. */
export const toLatLng = (x, y) => L.latLng(y, x);

/** How metres map to the pixels of one canvas. */
class View {
  constructor(map, corner, size) {
    const origin = map.project(toLatLng(0, 0)).subtract(map.getPixelOrigin()).subtract(corner);
    this.scale = map.options.crs.scale(map.getZoom()); // pixels per metre
    [this.left, this.top, this.width, this.height] = [origin.x, origin.y, size.x, size.y];
  }

  x(metres) {
    return this.left + metres * this.scale;
  }

  y(metres) {
    return this.top - metres * this.scale;
  }

  shows(x, y, margin = 16) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  /** Whether a box in metres reaches into the canvas. */
  meets(west, south, east, north) {
    return (
      this.x(east) > -16 && this.x(west) < this.width + 16 && this.y(south) > -16 && this.y(north) < this.height + 16
    );
  }
}

/**
 * A map layer that is one canvas, painted by `paint(context, view)`. While the map is dragged or zoomed the browser
 * moves the finished picture; `padding` is how much more than the window it covers, as a share of each side.
 */
export class CanvasLayer extends L.Layer {
  constructor(paint, padding = 0) {
    super();
    this.paint = paint;
    this.padding = padding;
    this.canvas = L.DomUtil.create("canvas", "leaflet-zoom-animated");
  }

  onAdd(map) {
    this.map = map;
    this.getPane().append(this.canvas);
    this.place();
  }

  getEvents() {
    const events = {
      moveend: this.place,
      zoomanim: (event) => this.stretch(event.center, event.zoom),
      zoom: () => this.stretch(this.map.getCenter(), this.map.getZoom()),
    };
    return this.padding ? events : { ...events, move: this.place };
  }

  place() {
    const margin = this.map.getSize().multiplyBy(this.padding).round();
    const size = this.map.getSize().add(margin.multiplyBy(2));
    const corner = this.map.containerPointToLayerPoint(margin.multiplyBy(-1)).round();
    const pixels = size.multiplyBy(devicePixelRatio).round();
    if (pixels.x !== this.canvas.width || pixels.y !== this.canvas.height) {
      Object.assign(this.canvas, { width: pixels.x, height: pixels.y });
    }
    Object.assign(this.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setPosition(this.canvas, corner);
    this.anchor = { corner: this.map.layerPointToLatLng(corner), zoom: this.map.getZoom() };
    this.view = new View(this.map, corner, size);
    this.redraw();
  }

  stretch(centre, zoom) {
    const fromCentre = this.map.project(this.anchor.corner, zoom).subtract(this.map.project(centre, zoom));
    const corner = this.map.containerPointToLayerPoint(fromCentre.add(this.map.getSize().divideBy(2)));
    L.DomUtil.setTransform(this.canvas, corner, this.map.getZoomScale(zoom, this.anchor.zoom));
  }

  redraw() {
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.view.width, this.view.height);
    Object.assign(context, { lineJoin: "round", lineCap: "round", textAlign: "center", textBaseline: "middle" });
    this.paint(context, this.view);
  }
}
