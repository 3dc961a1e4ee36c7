import { rows } from "../map/site.js";

/** The first place in a sorted list at which `isPast` holds. */
export function bisect(list, isPast) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Of spans that follow one another in time, those that reach into a window. */
export const within = (spans, from, until) =>
  spans.slice(
    bisect(spans, (span) => span.end_s >= from),
    bisect(spans, (span) => span.start_s > until),
  );

/** The API's columns as work centres, each with its `operations` and `timeOff` in the order of time. */
export class Schedule {
  constructor(columns) {
    const [steps, timeOff] = [rows(columns.steps), Map.groupBy(rows(columns.time_off), (span) => span.calendar)];
    this.orders = columns.orders.code;
    this.horizonS = columns.horizon_s;
    this.centres = rows(columns.work_centres);
    for (const centre of this.centres)
      Object.assign(centre, { operations: [], timeOff: timeOff.get(centre.calendar) ?? [] });
    this.operations = rows(columns.operations);
    this.operations.forEach((operation, index) => {
      const centre = this.centres[operation.work_centre];
      Object.assign(operation, {
        id: index + 1,
        centre,
        step: steps[operation.step],
        order: this.orders[operation.order],
      });
      centre.operations.push(operation);
    });
    // Work of no length may start together with the next.
    for (const { operations } of this.centres)
      operations.sort((one, other) => one.start_s - other.start_s || one.end_s - other.end_s);
  }

  operation(id) {
    return this.operations[Number(id) - 1] ?? null;
  }
}

/** From the first start to the last end of some operations. */
export const spanOf = (operations) =>
  operations.reduce(
    ([from, until], { start_s, end_s }) => [Math.min(from, start_s), Math.max(until, end_s)],
    [Infinity, -Infinity],
  );
