"""What must hold. Of pieces whose moves Haulplan has not been told, nothing is asked."""

from collections import Counter

from tests.planning.days.floor import Fault
from tests.planning.days.haulplan import PLANT
from tests.planning.days.works import DISPATCH, GOODS, LOADERS, STEPS


def check_books(days):
    """Stock and deliveries equal the truth."""
    floor = days.floor
    rows = days.haulplan.rows(f"{PLANT}/current-stock")
    booked = Counter({(row["location"] or row["loader"], row["resource"]): row["quantity"] for row in rows})
    for key in sorted({*booked, *floor.pieces} - floor.doubtful_places()):
        _compare(f"{key[1]} at {key[0]}", booked[key], floor.pieces[key])
    booked, delivered, doubtful = Counter(), Counter(), floor.doubtful_resources()
    for row in days.haulplan.rows(f"{PLANT}/progress"):
        if row["resource"] not in doubtful:
            what = row["code"] if row["kind"] == "demand" else f"the orders for {row['resource']}"
            booked[what] += row["done"]
            delivered[what] += floor.needs[row["code"]].delivered
    for what in booked:
        _compare(f"delivered for {what}", booked[what], delivered[what])


def _compare(what, booked, true):
    if abs(booked - true) > 1e-6:
        raise Fault(f"{'invented' if booked > true else 'lost'}: {what} is booked as {booked:g}, and is {true:g}")


def check_deliveries(days):
    for need in days.floor.needs.values():
        if need.delivered > need.quantity + need.loaded_blind:
            raise Fault(f"fetched twice: {need.code} has got {need.delivered:g} of {need.quantity:g}")


def check_plan(days):
    """Carry out on paper all that everybody has yet to do."""
    lists = {driver.name: driver.to_do() for driver in days.drivers}
    if None in lists.values():
        return
    days.haulplan.tally["plans checked"] += 1
    for loader, tasks in lists.items():
        words = ("{action} {quantity:g} {resource} at {location} for {demand}".format(**task) for task in tasks)
        days.clock.note(loader, f"is to {', '.join(words) or 'wait'}")
    doubtful = days.floor.doubtful_resources(but_as_planned=True)
    doubtful |= {resource for _place, resource in days.all_of_production()} if doubtful - set(GOODS) else set()
    pieces, brought, fetched = _carried_out(days, lists)
    for (place, resource), left in pieces.items():
        if left < 0 and resource not in doubtful:
            raise Fault(f"invented: the plan takes {-left:g} {resource} more from {place} than there will be")
    for need in days.floor.needs.values():
        if need.kind == "demand" and need.resource not in doubtful:
            _check_demand(days, need, brought[need.code], fetched[need.code])
    if not doubtful - set(GOODS):
        _check_production(days, pieces)
    for loader, tasks in lists.items():
        if tasks and loader in days.floor.halted:
            raise Fault(f"cannot happen: {loader} is broken down, and has tasks")
        if not doubtful:
            _check_room(days, loader, tasks)


def _check_room(days, loader, tasks):
    """For what its list unloads. A driver puts down cargo that nobody wants."""
    aboard = Counter()
    for task in reversed(tasks):
        aboard[task["resource"]] += task["quantity"] if task["action"] == "unload" else -task["quantity"]
        if not days.works.fits(loader, +aboard):
            raise Fault(f"cannot happen: {loader} is to carry {dict(+aboard)}")


def _carried_out(days, lists):
    """Where the pieces then are, and by demand what is unloaded and what is taken from shelves."""
    pieces, brought, fetched = Counter(days.floor.pieces), Counter(), Counter()
    for row in days.erp.announced.values():
        pieces[row["location"], row["resource"]] += row["quantity"]
    for purchase, quantity in days.supplier.to_do():
        pieces[purchase["location"], purchase["resource"]] += quantity
    for centre in days.work_centres:
        for operation, quantity in centre.to_do():
            pieces.update(centre.changes(operation, quantity))
    heaps = Counter({key: quantity for key, quantity in pieces.items() if key[0] in LOADERS})
    for loader, task in ((loader, task) for loader, tasks in lists.items() for task in tasks):
        resource, left = task["resource"], task["quantity"]
        if task["action"] == "unload":
            pieces[loader, resource] -= left
            pieces[task["location"], resource] += 0 if task["demand"] in days.floor.needs else left
            brought[task["demand"]] += left
            continue
        pieces[loader, resource] += left
        for other in task["collects_from"]:
            share = left if "#" in task["location"] else min(left, heaps[other, resource])
            heaps[other, resource] -= share
            pieces[other, resource], left = pieces[other, resource] - share, left - share
        pieces[task["location"], resource] -= left
        fetched[task["demand"]] += left
    return pieces, brought, fetched


def _check_demand(days, need, brought, fetched):
    total, planned = need.delivered + brought, days.haulplan.published.demands.get(need.code)
    if fetched and total > need.quantity:
        raise Fault(f"fetched twice: {need.code} will get {total:g} of {need.quantity:g}")
    if total < need.quantity and not need.is_cancelled and not (planned and planned["status"] == "short"):
        claim = f"calls it {planned['status']}" if planned else "does not have it"
        raise Fault(f"lost: {need.code} will get {total:g} of {need.quantity:g}, and the plan {claim}")


def _check_production(days, pieces):
    orders = [need for need in days.floor.needs.values() if need.kind == "order"]
    promised = days.haulplan.published.orders
    for product in {order.resource for order in orders}:
        own = [order for order in orders if order.resource == product and not order.is_cancelled]
        claimed = sum(order.open for order in own if promised.get(order.code, {}).get("status") != "never")
        if pieces[DISPATCH, product] < claimed:
            raise Fault(f"lost: orders are promised {claimed:g} {product}, and get {pieces[DISPATCH, product]:g}")
        pieces[DISPATCH, product] -= sum(order.open for order in own)
    if any(order.is_cancelled for order in orders):
        return
    for centre in days.work_centres:
        for operation, _quantity in centre.to_do():
            output = STEPS[operation["product"], operation["step"]][0]
            spare = sum(left for (place, kind), left in pieces.items() if kind == output and place not in LOADERS)
            if spare > 0 and operation is not centre.running:
                raise Fault(f"made twice: {centre.name} is to make {output}, of which {spare:g} will be left over")


def check_all_is_done(days):
    """After a calm day with no new business."""
    floor = days.floor
    for need in floor.needs.values():
        in_stock = sum(quantity for (_place, resource), quantity in floor.pieces.items() if resource == need.resource)
        if need.open and not need.is_cancelled and (in_stock or need.kind == "order"):
            raise Fault(f"lost: {need.code} still lacks {need.open:g} {need.resource}")
