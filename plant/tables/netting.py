"""Negative rows of stock, which an ERP has where an issue was booked before its receipt."""

from collections import defaultdict

from plant.tables.cells import Given
from plant.tables.numbers import without_dust
from plant.tables.words import phrase


def net_stock(stock: Given) -> None:
    """Take each negative row off the others of its location and resource. No stock that is kept is below zero."""
    quantities = stock.values["quantity"]
    if None in quantities or min(quantities, default=0) >= 0:
        return
    shelves: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for index, shelf in enumerate(zip(stock.values["location"], stock.values["resource"], strict=True)):
        shelves[shelf].append(index)
    for indexes in shelves.values():
        if not (negative := [index for index in indexes if quantities[index] < 0]):
            continue
        owed = -sum(quantities[index] for index in negative)
        for index in indexes:
            there = max(quantities[index], 0.0)
            quantities[index], owed = without_dust(max(there - owed, 0.0)), without_dust(max(owed - there, 0.0))
        if owed:
            message = phrase("The rows of this location and resource add up to {sum:g}. It counts as none.", sum=-owed)
            stock.warn("quantity", negative[0], message)
