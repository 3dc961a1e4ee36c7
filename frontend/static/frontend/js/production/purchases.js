/** The page of a plan's purchases. */

import { address } from "../address.js";
import { byId, el, fill, setText } from "../dom.js";
import { money, number, quantity, say } from "../format.js";
import { linkTo, orderLinks, placeLink } from "../links.js";
import { empty, sentence } from "../panel/parts.js";
import { Plan } from "../plan.js";
import { dayAndTime } from "./parts.js";
import { TablePage } from "./table-page.js";

const SOON_S = 3600;
const plan = new Plan(byId("main").dataset);
const { clock } = plan;
const nowS = Math.max(0, clock.now()); // before the plan starts, its first day stands for today
const [todayS, tomorrowS, nextWeekS] = [0, 1, 8].map((days) => clock.midnight(nowS, days));
const WINDOWS = {
  all: {},
  today: { until_s: tomorrowS },
  week: { from_s: tomorrowS, until_s: nextWeekS },
  later: { from_s: nextWeekS },
};

function urgency({ order_by_s: seconds }) {
  if (seconds < todayS) return el("span", { class: "badge short" }, gettext("Overdue"));
  if (seconds < nowS + SOON_S) return el("span", { class: "badge late" }, gettext("Order now"));
  if (seconds < tomorrowS) return el("span", { class: "badge" }, gettext("Today"));
  const days = Math.round((clock.midnight(seconds) - todayS) / 86400);
  const text = days === 1 ? gettext("Tomorrow") : ngettext("In %(days)s day", "In %(days)s days", days);
  return el("span", { class: "faint" }, say(text, { days: number(days) }));
}

function toRow(purchase) {
  const each = say(gettext("%(price)s each"), { price: money(purchase.price) });
  const name = purchase.resource_name || purchase.resource;
  return [
    { class: purchase.order_by_s < nowS + SOON_S ? "due-now" : purchase.order_by_s < tomorrowS && "due-today" },
    [
      linkTo(plan, "map", { resource: purchase.resource, t: purchase.arrives_s }, name),
      el("small", {}, purchase.resource_name && `${purchase.resource} · `, purchase.code),
    ],
    quantity(purchase.quantity, purchase.unit),
    dayAndTime(clock, purchase.order_by_s),
    urgency(purchase),
    dayAndTime(clock, purchase.arrives_s),
    placeLink(plan, purchase.location, purchase.arrives_s),
    dayAndTime(clock, purchase.needed_s),
    purchase.orders.length
      ? orderLinks(plan, purchase.orders, { purchase: purchase.code })
      : el("span", { class: "faint" }, gettext("The plant's own demands")),
    purchase.price ? [money(purchase.cost), el("small", {}, each)] : "–",
  ];
}

const table = new TablePage(plan, "purchases", {
  columns: [
    { heading: gettext("Resource"), kind: "goods", ordering: "resource" },
    { heading: gettext("Quantity"), kind: "number" },
    { heading: gettext("Order by"), kind: "when", ordering: "order_by_s" },
    { heading: gettext("Urgency"), kind: "when" },
    { heading: gettext("Arrives"), kind: "when", ordering: "arrives_s" },
    { heading: gettext("Received at"), kind: "key" },
    { heading: gettext("First needed"), kind: "when", ordering: "needed_s" },
    { heading: gettext("For orders"), kind: "served" },
    { heading: gettext("Cost"), kind: "number", ordering: "-cost" },
  ],
  toRow,
  ordering: "order_by_s",
  filtersOf: ({ value }) => ({ ...WINDOWS[value], order: address.get("order"), code: address.get("purchase") }),
  whenEmpty: empty(gettext("Nothing needs to be bought"), gettext("Stock and operations cover what this plan does.")),
});

/** Says what a link has narrowed the list to, and keeps the download to what the list shows. */
function showScope() {
  const [order, purchase] = [address.get("order"), address.get("purchase")];
  const text = purchase ? gettext("Only the purchase %(purchase)s.") : gettext("Only what is bought for %(order)s.");
  const onclick = () => address.go({ order: null, purchase: null, page: null });
  const all = el("button", { class: "more", type: "button", onclick }, gettext("Show all"));
  const nodes = { purchase, order: order && orderLinks(plan, [order]) };
  fill(byId("scope"), sentence(text, nodes), " ", all).hidden = !order && !purchase;
  const given = Object.entries({ ...table.filters, ordering: table.ordering }).filter(([, value]) => value != null);
  byId("download").search = new URLSearchParams([...new URLSearchParams(given), ["spreadsheet", "true"]]);
}

async function showFigure([name, window]) {
  // If the server does not answer, the table says so.
  const answer = await plan.get("purchases", { ...window, page_size: 1 }).catch(() => null);
  if (!answer) return;
  const cost = say(gettext("costing %(cost)s"), { cost: money(answer.cost) });
  fill(byId(`figure-${name}`), number(answer.count), el("small", {}, answer.count > 0 && cost));
  byId(`figure-${name}`).classList.toggle("caution", name === "today" && answer.count > 0);
}

setText(byId("today"), say(gettext("To order by the end of %(day)s"), { day: clock.day(nowS) }));
address.addEventListener("change", showScope);
showScope();
Object.entries(WINDOWS).forEach(showFigure);
