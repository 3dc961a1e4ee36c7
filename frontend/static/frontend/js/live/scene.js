/** What the reports and the closures add to the map. */

import { disc, ink, Labels, stamp } from "../map/symbols.js";
import { isBehind, isStopped, standing } from "./words.js";

const FRESH_S = 30; // how long a reported position outweighs the estimate
const ASTRAY_M = 25;
const MOST_MARKED = 30;

export class Scene {
  nowS = 0;

  /** `loaders` are the API's rows, the worst first; `closed` has {kind, code}. */
  constructor(site, tracks, loaders, closed) {
    Object.assign(this, { site, tracks, closed, rows: new Map(loaders.map((row) => [row.loader, row])) });
    this.troubled = loaders.filter((row) => isStopped(row) || isBehind(row)).slice(0, MOST_MARKED);
  }

  /** The moment of the plan that a loader has reached. */
  secondsOf(code) {
    const row = this.rows.get(code);
    if (row && isStopped(row)) return row.seen_s ?? row.closedS ?? 0;
    return this.nowS - (row?.behind_s ?? 0);
  }

  /** On its planned way, by as much earlier as it is behind, unless it has stopped or reports another place. */
  position(loader) {
    const row = this.rows.get(loader.code);
    const seconds = this.secondsOf(loader.code);
    const estimate = this.tracks.get(loader.code)?.at(seconds) ?? { x: loader.x, y: loader.y, state: "idle" };
    if (!row) return estimate;
    const reported = row.x != null && { x: row.x, y: row.y };
    const note = standing(row);
    if (isStopped(row)) return { ...estimate, ...reported, state: "stopped", note };
    const isFresh = reported && this.nowS - row.seen_s < FRESH_S;
    const isAstray = isFresh && Math.hypot(row.x - estimate.x, row.y - estimate.y) > ASTRAY_M;
    return { ...estimate, ...(isAstray && reported), note };
  }

  paintUnder(context, view) {
    for (const { kind, code } of this.closed) {
      const place = kind !== "loader" && this.site.find(kind, code);
      if (!place) continue;
      const { x1 = place.x, y1 = place.y, x2 = place.x, y2 = place.y } = place;
      if (kind === "road") {
        const path = new Path2D(`M${view.x(x1)} ${view.y(y1)}L${view.x(x2)} ${view.y(y2)}`);
        ink(context, path, { stroke: "bad", width: 3.5, dash: [3, 8] });
      }
      stamp(context, "closed", view.x((x1 + x2) / 2), view.y((y1 + y2) / 2), 22);
    }
    for (const { loader } of this.troubled) {
      const [planned, actual] = [this.tracks.get(loader)?.at(this.nowS), this.#actual(loader)];
      if (!planned || !actual) continue;
      const [x, y] = [view.x(planned.x), view.y(planned.y)];
      const gap = new Path2D(`M${x} ${y}L${view.x(actual.x)} ${view.y(actual.y)}`);
      ink(context, gap, { stroke: "caution", width: 1.25, dash: [4, 4] });
      stamp(context, "planned", x, y, 18);
    }
  }

  paintOver(context, view, chosenCode) {
    const [labels, chosen] = [new Labels(context), chosenCode && this.#actual(chosenCode)];
    if (chosen) labels.reserve(view.x(chosen.x), view.y(chosen.y) - 14, 50, 60);
    for (const row of this.troubled) {
      const actual = row.loader !== chosenCode && this.#actual(row.loader);
      if (!actual) continue;
      const [x, y, tone] = [view.x(actual.x), view.y(actual.y), isStopped(row) ? "bad" : "caution"];
      if (!isStopped(row)) ink(context, disc(x, y, 13), { stroke: tone, width: 2 });
      labels.tag(`${row.loader} · ${standing(row)}`, x, y - 24, tone);
    }
  }

  #actual(code) {
    const loader = this.site.find("loader", code);
    return loader && this.position(loader);
  }
}
