/** The API's keys in the reader's language. */

export const KIND_NAMES = {
  loader: gettext("Loader"),
  location: gettext("Location"),
  warehouse: gettext("Warehouse"),
  work_centre: gettext("Work centre"),
  facility: gettext("Facility"),
  demand: gettext("Demand"),
  resource: gettext("Resource"),
  order: gettext("Order"),
  road: gettext("Road"),
};

export const STATE_NAMES = {
  driving_loaded: gettext("Driving loaded"),
  driving_empty: gettext("Driving empty"),
  loading: gettext("Loading"),
  unloading: gettext("Unloading"),
  waiting: gettext("Waiting"),
  idle: gettext("Idle"),
};

export const ACTION_NAMES = {
  start: pgettext("task", "Start"),
  arrive: pgettext("task", "Arrive"),
  dock: pgettext("task", "Dock"),
  load: pgettext("task", "Load"),
  unload: pgettext("task", "Unload"),
  end: pgettext("task", "Return"),
  halt: pgettext("task", "Halt"),
  set_down: pgettext("task", "Set down"),
};

export const STATUS_NAMES = {
  on_time: gettext("On time"),
  late: gettext("Late"),
  short: gettext("Short"),
  cancelled: gettext("Cancelled"),
};

export const REASON_NAMES = {
  no_stock: gettext("No stock"),
  fits_no_loader: gettext("Fits no loader"),
  unreachable: gettext("Unreachable"),
  stock_too_late: gettext("Stock too late"),
  too_far: gettext("Too far"),
  dock_queue: gettext("Dock queue"),
  fleet_busy: gettext("Fleet busy"),
};

export const ORDER_STATUS_NAMES = {
  on_time: gettext("On time"),
  late: gettext("Late"),
  never: gettext("Cannot be done"),
};

export const ORDER_REASON_NAMES = {
  no_supply: gettext("No supply"),
  lead_time: gettext("Lead time"),
  no_work_centre: gettext("No work centre"),
  capacity: pgettext("reason", "Capacity"),
  transport: gettext("Transport"),
  cancelled: gettext("Cancelled"),
};

export const BRANCH_NAMES = {
  batch: pgettext("supply", "Make"),
  purchase: pgettext("supply", "Buy"),
  stock: gettext("Stock"),
  arrival: gettext("Arrival"),
  operation: gettext("Operation"),
  haul: gettext("Haul"),
  on_site: gettext("On site"),
};
