"""The words of the error log: what stands in the way, in figures, and what would help."""

from planning.engine.records import Record
from planning.engine.wording import gettext_noop

NONE_AT_ALL = gettext_noop("There is no {resource} in stock, and no arrival of it is expected.")
TOO_LITTLE = gettext_noop(
    "Stock and arrivals of {resource} come to {total_quantity}, and its demands to {asked_quantity}."
)
SUPPLY = gettext_noop("Supply {quantity} more in time for {due_at}.")
NO_LOADERS = gettext_noop("The plant has no loaders.")
NOT_CLEARED = gettext_noop("{resource} is of cargo class {cargo_class}, which no loader may carry.")
TOO_HEAVY = gettext_noop(
    "One piece of {resource} weighs {piece_kg} kg; the strongest loader that may carry it, {loader}, "
    "lifts {limit_kg} kg."
)
TOO_LARGE = gettext_noop(
    "One piece of {resource} takes {piece_m3} m³; the roomiest loader that can lift it, {loader}, holds {limit_m3} m³."
)
NO_WAY = gettext_noop(
    "No loader that can lift {resource} has a way to {source}, where it lies, and on to {location}. "
    "Check the roads, their directions and the obstacles."
)
COMES_LATE = gettext_noop("{resource} arrives at {source} only at {from_at}, too late for {due_at}.")
GOES_EARLY = gettext_noop(
    "The {resource} at {source} must be collected by {until_at}; no loader can do that and deliver it on time."
)
WRONG_SPAN = gettext_noop(
    "The {resource} at {source} can be collected only from {from_at} until {until_at}, "
    "which allows no delivery by {due_at}."
)
OVERDUE = gettext_noop("It was due at {due_at}, before the plan starts.")
NO_WINDOW = gettext_noop("Unloading may not begin before {earliest_at}, and must be over by {due_at}.")
EARLIEST = gettext_noop("The earliest delivery is {out_at}, {late_s} late, from {source} by {loader}.")
EARLIEST_PART = gettext_noop(
    "The earliest delivery of any part of it is {out_at}, {late_s} late, from {source} by {loader}."
)
EARLIEST_ON_SITE = gettext_noop("It can be set aside on site at {out_at}, {late_s} late.")
NO_SHIFT = gettext_noop(
    "No loader can collect it from {source} while it lies there, bring it to {location} and, if it must return, "
    "be back within its shift."
)
TIME_OFF = gettext_noop(
    "{loader} could be on time but for its calendar {calendar}, which has time off from {off_at} until {on_at}."
)
NO_MORE_WORK = gettext_noop(
    "{loader} could be on time but for its calendar {calendar}, which has no working time after {off_at}."
)
NO_PERIOD = gettext_noop(
    "{loader} could be on time but for its calendar {calendar}: each trip with its visit, and any drive home, "
    "must fit into one working period."
)
QUEUE = gettext_noop(
    "{loader} could bring it from {source} on time, but would queue at {queue_location} for {queue_s} from "
    "{queue_at}. Docks there: {docks}."
)
IF_IDLE = gettext_noop("If it had nothing else to do, {loader} could deliver from {source} by {out_at}.")
BUSY_WITH = gettext_noop("It is needed for {other}, which it unloads at {other_location} at {other_at}.")
BUSY_WITH_SAME = gettext_noop("It is already hauling for this demand, and cannot bring more by {due_at}.")
ADD_LOADER = gettext_noop("No route has room for it: add a loader, or move the due time of {due_at}.")
ROOM_LEFT = gettext_noop(
    "{loader} appears to have room for some of it, which this run did not use: plan again with the default method "
    "and more time."
)
UNUSED_ON_SITE = gettext_noop("It lies on site from {out_at}, but this run did not set it aside in time.")
BROUGHT_LATE = gettext_noop("The plan brings {quantity} late, by {out_at}, {late_s} after the due time.")
PAST_DUE = gettext_noop("It was due at {due_at}, before the replan at {replan_at}.")
CLOSED = gettext_noop("The docks of {location} are closed from {from_at} until {until_at}.")
CLOSED_FOR_GOOD = gettext_noop("The docks of {location} are closed from {from_at} on.")
ROAD_CLOSED = gettext_noop("A road on the way from {source} is closed from {from_at} until {until_at}.")
ROAD_CLOSED_FOR_GOOD = gettext_noop("A road on the way from {source} is closed from {from_at} on.")
OUT = gettext_noop("{loader} is out from {from_at} until {until_at}.")
OUT_FOR_GOOD = gettext_noop("{loader} is out from {from_at} on.")

# For a pinned demand.
TO_LOADER = gettext_noop("It is pinned to the loader {loader}.")
TO_SOURCE = gettext_noop("It is pinned to the source {source}.")
NONE_THERE = gettext_noop("There is no {resource} at {source}, and no arrival of it is expected there.")
TOO_LITTLE_THERE = gettext_noop("{source} has {total_quantity} of {resource}, and the demand needs {quantity}.")
TAKEN_THERE = gettext_noop("{source} has {total_quantity} of {resource}, but other demands take from it too.")
PIN_NOT_CLEARED = gettext_noop("{resource} is of cargo class {cargo_class}, which {loader} may not carry.")
PIN_TOO_HEAVY = gettext_noop("One piece of {resource} weighs {piece_kg} kg, and {loader} lifts {limit_kg} kg.")
PIN_TOO_LARGE = gettext_noop("One piece of {resource} takes {piece_m3} m³, and {loader} holds {limit_m3} m³.")
PIN_NO_WAY = gettext_noop("{loader} has no way to {source} and on to {location}.")
PIN_NO_SHIFT = gettext_noop("{loader} cannot collect it from {source} and bring it to {location} within its shift.")
LIFT_PIN = gettext_noop("There is no room for it: lift the pin, or move the due time of {due_at}.")

# For goods in containers.
CONTAINER_TOO_HEAVY = gettext_noop(
    "A container of {resource} weighs {piece_kg} kg; the strongest loader that may carry it, {loader}, "
    "lifts {limit_kg} kg."
)
CONTAINER_TOO_LARGE = gettext_noop(
    "A container of {resource} takes {piece_m3} m³; the roomiest loader that can lift it, {loader}, "
    "holds {limit_m3} m³."
)
TOO_FEW_SLOTS = gettext_noop(
    "In slots, a container of {resource} takes {piece_slots}; of the loaders that can lift it, {loader} has the most, "
    "{limit_slots}."
)
PIN_CONTAINER_TOO_HEAVY = gettext_noop(
    "A container of {resource} weighs {piece_kg} kg, and {loader} lifts {limit_kg} kg."
)
PIN_CONTAINER_TOO_LARGE = gettext_noop(
    "A container of {resource} takes {piece_m3} m³, and {loader} holds {limit_m3} m³."
)
PIN_TOO_FEW_SLOTS = gettext_noop(
    "In slots, a container of {resource} takes {piece_slots}, and {loader} has {limit_slots}."
)


def too_much(dimension: str, goods: Record) -> tuple[str, str]:
    """Of goods that fit no loader: among all that may carry them, and for the pinned one."""
    if not goods.share:
        return {"kg": (TOO_HEAVY, PIN_TOO_HEAVY), "m3": (TOO_LARGE, PIN_TOO_LARGE)}[dimension]
    return {
        "kg": (CONTAINER_TOO_HEAVY, PIN_CONTAINER_TOO_HEAVY),
        "m3": (CONTAINER_TOO_LARGE, PIN_CONTAINER_TOO_LARGE),
        "slots": (TOO_FEW_SLOTS, PIN_TOO_FEW_SLOTS),
    }[dimension]
