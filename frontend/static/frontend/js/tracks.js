const HAIR_S = 0.001; // frames lie further apart than this

/** One loader's frames from the playback, in seconds and metres. */
export class Track {
  constructor(stored, states) {
    this.seconds = summed(stored.ms, 1000);
    this.x = summed(stored.x_cm, 100);
    this.y = summed(stored.y_cm, 100);
    this.state = stored.state.map((number) => states[number]);
    this.last = this.seconds.length - 1;
  }

  /** The last frame at or before a moment; the first frame before the loader starts. */
  frameAt(seconds) {
    let [low, high] = [0, this.last];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.seconds[middle] <= seconds) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Where the loader is at a moment, in which state, and its heading in radians from east. */
  at(seconds) {
    const frame = this.frameAt(seconds);
    const elapsed = seconds - this.seconds[frame];
    const [x, y] = [this.x[frame], this.y[frame]];
    if (frame === this.last || elapsed < 0) return { x, y, state: "idle", heading: 0 };
    const share = elapsed / (this.seconds[frame + 1] - this.seconds[frame]);
    const [east, north] = [this.x[frame + 1] - x, this.y[frame + 1] - y];
    return { x: x + share * east, y: y + share * north, state: this.state[frame], heading: Math.atan2(north, east) };
  }

  /** The unbroken time in one state around a moment; null before the first frame and after the last. */
  runAt(seconds) {
    let first = this.frameAt(seconds);
    let [end, state] = [first, this.state[first]];
    if (first === this.last || seconds < this.seconds[0]) return null;
    while (first && this.state[first - 1] === state) first--;
    while (end < this.last && this.state[end] === state) end++;
    return { state, from: this.seconds[first], until: this.seconds[end] };
  }

  /** When the state next changes (1), or last changed (-1). */
  nextChange(seconds, direction) {
    const run = this.runAt(seconds + direction * HAIR_S);
    if (run) return direction > 0 ? run.until : run.from;
    const edge = this.seconds[direction > 0 ? 0 : this.last];
    return (edge - seconds) * direction > 0 ? edge : null;
  }

  secondsIn(counts) {
    let sum = 0;
    for (let frame = 0; frame < this.last; frame++) {
      if (counts(this.state[frame])) sum += this.seconds[frame + 1] - this.seconds[frame];
    }
    return sum;
  }

  /** Calls `visit(state, fromSeconds, untilSeconds, metres)` for each stretch between two frames. */
  eachStretch(visit) {
    for (let frame = 0; frame < this.last; frame++) {
      const metres = Math.hypot(this.x[frame + 1] - this.x[frame], this.y[frame + 1] - this.y[frame]);
      visit(this.state[frame], this.seconds[frame], this.seconds[frame + 1], metres);
    }
  }
}

function summed(steps, perUnit) {
  const values = new Float64Array(steps.length);
  for (let index = 0, sum = 0; index < steps.length; index++) {
    sum += steps[index];
    values[index] = sum / perUnit;
  }
  return values;
}

/** The tracks of the working loaders, by code. */
export function readTracks(playback) {
  if (playback.version !== 1) throw new Error(gettext("This plan needs a newer dashboard. Reload the page."));
  return new Map(playback.tracks.map((stored) => [stored.loader, new Track(stored, playback.states)]));
}

/** The mean number of loaders at work in each of `count` equal parts of the plan. */
export function activity(tracks, finishSeconds, count) {
  const working = new Array(count).fill(0);
  const width = finishSeconds / count;
  for (const track of tracks.values()) {
    track.eachStretch((state, from, until) => {
      if (state === "idle") return;
      for (let part = Math.floor(from / width); part < count && part * width < until; part++) {
        working[part] += (Math.min(until, (part + 1) * width) - Math.max(from, part * width)) / width;
      }
    });
  }
  return working;
}

const LULL_S = 120; // a shorter rest is not worth a leap

/** The long stretches in which no loader drives, loads or unloads, as {from, until} in the order of time. */
export function lulls(tracks, finishSeconds) {
  const busy = [[finishSeconds, finishSeconds]];
  for (const track of tracks.values()) {
    let last = null;
    track.eachStretch((state, from, until) => {
      if (state === "idle" || state === "waiting") return;
      if (last && from - last[1] < LULL_S) last[1] = until;
      else busy.push((last = [from, until]));
    });
  }
  const found = [];
  let quietFrom = 0;
  for (const [from, until] of busy.sort(([one], [other]) => one - other)) {
    if (from - quietFrom >= LULL_S) found.push({ from: quietFrom, until: from });
    quietFrom = Math.max(quietFrom, until);
  }
  return found;
}
