import { distance } from "../format.js";

/** Leaflet's own has English units, and no option for others. */
export function scaleBar(position = "bottomleft") {
  const bar = L.control.scale({ imperial: false, position });
  bar._updateMetric = (most) => {
    const metres = bar._getRoundNum(most);
    bar._updateScale(bar._mScale, distance(metres), metres / most);
  };
  return bar;
}
