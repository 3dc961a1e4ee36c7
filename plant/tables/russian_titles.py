"""Further Russian spellings of columns and settings, by their names. `declarations` adds them to its own."""

from dataclasses import replace

from plant.tables.schema import Column

_X, _Y = "\N{CYRILLIC SMALL LETTER HA}", "\N{CYRILLIC SMALL LETTER U}"  # as a Russian keyboard types the axes
_TITLES = {
    "x": (_X,),
    "y": (_Y,),
    "x1": (f"{_X}1", "начало x"),
    "y1": (f"{_Y}1", "начало y"),
    "x2": (f"{_X}2", "конец x"),
    "y2": (f"{_Y}2", "конец y"),
    "entrance_x": (f"вход {_X}", "въезд x"),
    "entrance_y": (f"вход {_Y}", "въезд y"),
    "location": ("склад",),
    "docks": ("доки", "посты"),
    "weight_kg": ("вес", "масса"),
    "lead_time_h": ("срок поставки, ч",),
    "receiving": ("место приёмки",),
    "pinned_loader": ("закреплённый погрузчик",),
    "pinned_source": ("закреплённый источник",),
    "late_deliveries": ("доставка с опозданием",),
    "cell_m": ("размер клетки, м",),
    "objective": ("цель",),
    "hour_value": ("стоимость часа",),
    "lead_window_h": ("окно подачи, ч",),
    "replan_gain_percent": ("выигрыш перепланирования, %",),
    "safety_margin_percent": ("запас времени, %",),
    "origin_lat": ("широта начала координат",),
    "origin_lon": ("долгота начала координат",),
}


def with_russian(column: Column) -> Column:
    return replace(column, aliases=(*column.aliases, *_TITLES.get(column.name, ())))
