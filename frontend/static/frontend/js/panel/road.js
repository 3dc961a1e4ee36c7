/** One stretch of road. */

import { distance, number } from "../format.js";
import { NotInPlan } from "../plan.js";
import { KIND_NAMES } from "../words.js";
import { facts } from "./parts.js";

export async function describeRoad(plan, code) {
  const road = plan.site.find("road", code);
  if (!road) throw new NotInPlan(gettext("This plan has nothing with that code"));
  const { stretches, count } = await plan.traffic();
  const row = stretches.road.indexOf(code);
  const passes = (column) => (row >= 0 || count === stretches.road.length) && number(column[row] ?? 0);
  const point = (x, y) => `${Math.round(x)}, ${Math.round(y)}`;
  return {
    kind: KIND_NAMES.road,
    body: facts(
      [gettext("Length"), distance(Math.hypot(road.x2 - road.x1, road.y2 - road.y1))],
      [gettext("Driven"), road.one_way ? gettext("One way") : gettext("Both ways")],
      [gettext("Passes"), passes(stretches.passes)],
      [gettext("Of that empty"), passes(stretches.empty_passes)],
      [gettext("Begins at"), point(road.x1, road.y1)],
      [gettext("Ends at"), point(road.x2, road.y2)],
    ),
    focus: { road },
  };
}
