/** On the map's panels: the orders that an entry of the error log hurts, and the way to its remedies. */

import { el } from "../dom.js";
import { orderLinks } from "../links.js";
import { addAction } from "../panel/actions.js";

addAction("unmet", ({ demand, orders }, plan) => [
  el("a", { class: "button small", href: `${plan.home}remedies/?${new URLSearchParams({ demand })}` }, gettext("Remedies")),
  orders.length > 0 && el("small", {}, gettext("Hurts orders:"), " ", orderLinks(plan, orders, { demand })),
]);
