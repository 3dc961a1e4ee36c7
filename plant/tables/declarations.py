"""Every table of a scenario. Readers, checks, writers and the format page all follow from this file."""

from dataclasses import replace
from typing import Any

from plant.tables.degree_columns import ENTRANCE_IN_DEGREES, IN_DEGREES
from plant.tables.in_progress import SIGN, STEP_DIGITS
from plant.tables.limits import OUTLINE_LENGTH
from plant.tables.russian_titles import with_russian
from plant.tables.schema import LARGEST, Column, Kind, Table

FARTHEST_M = 1e8  # room for any map projection
LONGEST_H = 100_000  # over eleven years


def _code(help: str, *, required: bool = True) -> Column:
    return Column("code", Kind.CODE, help, required=required, if_empty="" if required else "numbered", aliases=("код",))


def _text(name: str, help: str, *aliases: str, max_length: int = 200) -> Column:
    return Column(name, Kind.TEXT, help, default="", aliases=aliases, max_length=max_length)


def _number(name: str, unit: str, help: str, *aliases: str, **options: Any) -> Column:
    return Column(name, Kind.NUMBER, help, unit=unit, aliases=aliases, **options)


def _coordinate(name: str, help: str, *aliases: str, if_empty: str = "") -> Column:
    bounds = {"minimum": -FARTHEST_M, "maximum": FARTHEST_M}
    return _number(name, "m", help, f"{name}_m", *aliases, required=not if_empty, if_empty=if_empty, **bounds)


def _time(name: str, help: str, *aliases: str, if_empty: str = "") -> Column:
    return Column(name, Kind.TIME, help, required=not if_empty, if_empty=if_empty, aliases=aliases)


def _flag(name: str, help: str, *aliases: str, default: bool = False) -> Column:
    return Column(name, Kind.FLAG, help, default=default, aliases=aliases)


def _reference(name: str, table: str, help: str, *aliases: str, required: bool = True) -> Column:
    return Column(name, Kind.CODE, help, required=required, references=table, aliases=(f"{name}_code", *aliases))


def _outline(help: str, **options: Any) -> Column:
    return Column("outline", Kind.POLYGON, help, aliases=("контур", "wkt"), max_length=OUTLINE_LENGTH, **options)


def _goods(where: str, how_much: str, **bounds: Any) -> tuple[Column, ...]:
    return (
        _reference("location", "locations", where, "место"),
        _reference("resource", "resources", "What it is.", "ресурс", "номенклатура"),
        _number("quantity", "", how_much, "qty", "количество", "кол-во", required=True, summed=True, **bounds),
    )


def _held_goods(where: str, how_much: str) -> tuple[Column, ...]:
    location, resource, quantity = _goods(where, how_much, minimum=-LARGEST)
    help = "What it is. Work in progress is `PRODUCT#STEP`, by the last step that is done."
    longest = resource.max_length + len(SIGN) + STEP_DIGITS
    return location, replace(resource, help=help, takes_step=True, max_length=longest), quantity


def _step(help: str, **options: Any) -> Column:
    return Column("step", Kind.WHOLE, help, aliases=("шаг", "номер операции"), maximum=1e9, **options)


def _calendar(help: str, *, if_empty: str = "") -> Column:
    return replace(_reference("calendar", "calendars", help, "календарь", required=not if_empty), if_empty=if_empty)


def _days(help: str, **options: Any) -> Column:
    return Column("days", Kind.DAYS, help, aliases=("day", "weekday", "weekdays", "дни"), **options)


def _hours(*, if_empty: str = "") -> tuple[Column, ...]:
    need: dict[str, Any] = {"default": "", "if_empty": if_empty} if if_empty else {"required": True}
    begins, ends = "When work begins, like 08:00.", "When it ends; on the next day, unless this is later than `begin`."
    pauses = "Pauses within those hours, like 12:00-12:30."
    return (
        Column("begin", Kind.CLOCK, begins, aliases=("start", "начало"), **need),
        Column("end", Kind.CLOCK, ends, aliases=("finish", "конец", "окончание"), **need),
        Column("breaks", Kind.BREAKS, pauses, default="", aliases=("break", "перерывы"), max_length=500),
    )


def _pin(name: str, table: str, help: str) -> Column:
    return replace(_reference(name, table, help, required=False), if_empty="any")


def _slots(help: str, **options: Any) -> Column:
    return _number("slots", "", help, "pallet places", "грузоместа", "паллетоместа", **options)


def _operation(help: str) -> Column:
    return Column("operation", Kind.CODE, help, required=True, aliases=("операция",))


_PRODUCT = _reference("product", "resources", "What is made.", "изделие")
_PRIORITY = _number("priority", "", "A higher one matters more.", "приоритет", default=1.0, positive=True)
_NAME = _text("name", "What people call it.", "наименование", "название")
_NOTE = _text("note", "Why, for people to read.", "примечание", "комментарий", max_length=500)

_SETTINGS = (
    _time("start", "The moment at which the plan begins.", "начало"),
    _NAME,
    Column("time_zone", Kind.ZONE, "The zone of times without an offset.", default="UTC", aliases=("часовой пояс",)),
    _flag("late_deliveries", "Whether what cannot be on time is still brought.", default=True),
    _number("cell_m", "m", "The side of a cell, on a site with obstacles and no roads.", default=10.0, positive=True),
    Column(
        "objective",
        Kind.CHOICE,
        "What orders are planned for, once they are as punctual as they can be.",
        default="time",
        choices={"time": ("время",), "cost": ("стоимость",), "balanced": ("баланс",)},
    ),
    _number("hour_value", "", "The worth of an hour under the `balanced` objective.", default=0.0),
    _number(
        "lead_window_h",
        "h",
        "How long before an operation its material may be brought, in time in which some loader works.",
        default=2.0,
        maximum=LONGEST_H,
    ),
    _number(
        "replan_gain_percent",
        "%",
        "The share of the open transport work that a replan must save before it moves tasks that still hold.",
        default=5.0,
        maximum=100,
    ),
    _number(
        "safety_margin_percent",
        "%",
        "How much longer travel and handling may take than planned, with nothing becoming late.",
        default=0.0,
        maximum=100,
    ),
    _number("origin_lat", "degrees", "The latitude of the point 0, 0.", minimum=-90, maximum=90),
    _number("origin_lon", "degrees", "The longitude of the point 0, 0.", minimum=-180, maximum=180),
    _text("map_credit", "The source of the roads and buildings, shown on every map.", "источник карты", max_length=500),
)

_TABLES = (
    Table(
        "settings",
        "One row for each setting.",
        (
            Column("setting", Kind.CODE, "The setting's name.", required=True, aliases=("настройка", "параметр")),
            _text("value", "Its value.", "значение"),
        ),
        aliases=("настройки",),
        key="setting",
    ),
    Table(
        "facilities",
        "Shops and other buildings. They group locations and are drawn on the map; they block no way.",
        (_code("The facility's key."), _NAME, _outline("Its walls.", default="")),
        aliases=("цеха",),
    ),
    Table(
        "locations",
        "Warehouses and work centres.",
        (
            _code("The location's key."),
            _NAME,
            Column(
                "kind",
                Kind.CHOICE,
                "Either kind can hold stock and have demands.",
                required=True,
                aliases=("тип", "вид"),
                choices={"warehouse": ("склад",), "work_centre": ("work center", "рабочий центр")},
            ),
            _reference("facility", "facilities", "The facility that it belongs to.", "цех", required=False),
            _coordinate("x", "Where goods are handled, eastwards."),
            _coordinate("y", "The same, northwards."),
            _coordinate("entrance_x", "Where loaders arrive and queue.", "вход x", if_empty="`x`"),
            _coordinate("entrance_y", "Given together with `entrance_x`.", "вход y", if_empty="`y`"),
            Column("docks", Kind.WHOLE, "Loaders served at once.", default=1, positive=True, maximum=1e9),
            _calendar("When a work centre does operations. Its docks are always open.", if_empty="at any time"),
        ),
        degrees=ENTRANCE_IN_DEGREES,
        aliases=("места",),
    ),
    Table(
        "roads",
        "Straight stretches of road. Two of them join where their ends agree to the centimetre.",
        (
            _code("The road's key.", required=False),
            _coordinate("x1", "Where it begins, eastwards."),
            _coordinate("y1", "Where it begins, northwards."),
            _coordinate("x2", "Where it ends, eastwards."),
            _coordinate("y2", "Where it ends, northwards."),
            _flag("one_way", "Whether it is driven only from beginning to end.", "одностороннее"),
        ),
        aliases=("дороги",),
        code_prefix="R",
    ),
    Table(
        "obstacles",
        "What loaders drive around on a site that has no roads.",
        (_code("The obstacle's key."), _outline("Its edge.", required=True)),
        aliases=("препятствия",),
    ),
    Table(
        "resources",
        "Parts and materials. Every figure is for one unit.",
        (
            _code("The resource's key, without `#`."),
            _NAME,
            _text("unit", "What it is counted in.", "единица", "ед. изм.", max_length=50),
            _number("weight_kg", "kg", "Its weight.", "вес, кг", "масса, кг", required=True),
            _number("volume_m3", "m³", "The room that it takes.", "объём, м3", default=0.0),
            _number("load_s", "s", "The time to load it.", "погрузка, с", default=0.0),
            _number("unload_s", "s", "The time to unload it.", "разгрузка, с", if_empty="`load_s`"),
            _flag("divisible", "Whether it comes in fractions.", "делимый"),
            _text("cargo_class", "Only loaders that list this class carry it.", "класс груза", max_length=100),
            _number("lead_time_h", "h", "From purchase to arrival. Set where it can be bought.", maximum=LONGEST_H),
            _reference("receiving", "locations", "Where purchases arrive. Needed with a lead time.", required=False),
            _number("price", "", "What it costs to buy.", "цена", if_empty="0"),
            replace(
                _reference("container", "containers", "What it is carried in.", "тара", "контейнер", required=False),
                if_empty="carried loose",
            ),
            _number(
                "per_container",
                "",
                "The units in a full container. Given together with `container`.",
                "units per container",
                "количество в таре",
                "кол-во в таре",
                positive=True,
            ),
        ),
        unplanned=(Column("sealed", Kind.FLAG, "Containers are opened as needed, and no rest is left over."),),
        aliases=("ресурсы", "номенклатура"),
    ),
    Table(
        "loaders",
        "Forklifts, trucks and carts.",
        (
            _code("The loader's key."),
            _NAME,
            _coordinate("x", "Where it starts, eastwards."),
            _coordinate("y", "Where it starts, northwards."),
            _number("speed_m_s", "m/s", "Its speed, laden or not.", "скорость, м/с", required=True, positive=True),
            _number("capacity_kg", "kg", "The most it lifts.", "грузоподъёмность, кг", required=True, positive=True),
            _number("tare_kg", "kg", "Its own weight.", "собственная масса, кг", required=True),
            _number("volume_m3", "m³", "The room aboard.", "объём, м3", positive=True, if_empty="no limit"),
            _time("available_from", "When it can first set out.", "доступен с", if_empty="the start"),
            _time("available_until", "When it must have finished.", "доступен до", if_empty="no end"),
            _flag("returns", "Whether it ends where it started.", "возвращается"),
            Column(
                "cargo_classes",
                Kind.NAMES,
                "The classes that it may carry, besides resources without one.",
                default="",
                aliases=("классы груза",),
                max_length=1000,
            ),
            _calendar("When it works, while it is available.", if_empty="at any time"),
            _slots("Its places for containers. Loose goods take none.", positive=True, if_empty="no limit"),
        ),
        degrees=IN_DEGREES,
        aliases=("погрузчики",),
    ),
    Table(
        "stock",
        "What is there at the start. Rows for the same location and resource add up.",
        _held_goods("Where it lies.", "How many units. An import takes a negative row off the others."),
        aliases=("остатки",),
        key="",
        natural_key=("location", "resource"),
    ),
    Table(
        "arrivals",
        "Lots that come later, or that can be collected only for a time.",
        (
            _code("The arrival's key.", required=False),
            *_goods("Where it arrives.", "How many units."),
            _time("time", "When loading may begin.", "время"),
            _time("collect_by", "The last moment at which loading may begin.", "забрать до", if_empty="no end"),
        ),
        aliases=("поступления",),
        code_prefix="A",
    ),
    Table(
        "demands",
        "What must be where, and by when.",
        (
            _code("The demand's key."),
            *_goods("Where it is needed.", "How many units.", positive=True),
            _time("due", "When it must be there. Before the start, it is overdue.", "срок"),
            _time("earliest", "Unloading does not begin before this.", "не ранее", if_empty="the start"),
            _PRIORITY,
            _pin("pinned_loader", "loaders", "The only loader that may fetch it."),
            _pin("pinned_source", "locations", "The only location from which it may be taken."),
        ),
        aliases=("потребности",),
    ),
    Table(
        "orders",
        "What must be made or got, and by when. Supply, operations and deliveries are planned from these.",
        (
            _code("The order's key."),
            *_goods("Where the finished goods go.", "How many units.", positive=True),
            _time("due", "When they must be there. Before the start, the order is overdue.", "срок"),
            _time("earliest", "No operation for it starts before this.", "не ранее", if_empty="the start"),
            _PRIORITY,
        ),
        shorthands=(
            Column(
                "line",
                Kind.CODE,
                "The order's line. With it, the order is known as `CODE-LINE`.",
                aliases=("order line", "строка заказа", "позиция заказа"),
            ),
        ),
        aliases=("заказы",),
    ),
    Table(
        "bom",
        "Bills of materials: what goes into each product. No product may contain itself, at any depth.",
        (
            _PRODUCT,
            _reference("component", "resources", "What goes into it.", "компонент"),
            _number(
                "quantity", "", "Per unit of the product.", "qty", "количество", "кол-во", required=True, positive=True
            ),
            _step("The step of the product's routing that consumes it.", if_empty="the first"),
        ),
        shorthands=(
            Column(
                "level",
                Kind.CODE,
                "In place of `product`, which is then the nearest row above with a lower level: 1, ..2 or 1.2.1.",
                aliases=("уровень",),
                stands_for="product",
            ),
        ),
        aliases=("boms", "bill of materials", "bills of materials", "спецификации"),
        key="",
        natural_key=("product", "component", "step"),
    ),
    Table(
        "routings",
        "The steps by which each product is made. Only what has a routing can be made.",
        (
            _PRODUCT,
            _step("Steps run in rising order.", required=True),
            _operation("What is done, as `capabilities` names it."),
        ),
        aliases=("маршруты",),
        key="",
        unique=("product", "step"),
    ),
    Table(
        "capabilities",
        "What each work centre can do, how quickly and at what cost.",
        (
            _reference("work_centre", "locations", "Where it can be done.", "work_center", "рабочий центр"),
            _operation("What can be done, as `routings` names it."),
            _number("setup_s", "s", "The time to set up for a batch.", "наладка, с", default=0.0),
            _number("run_s", "s", "The time for each unit.", "штучное время, с", default=0.0),
            _number("cost", "", "The cost for each unit.", "стоимость", default=0.0),
        ),
        aliases=("возможности",),
        key="",
        unique=("work_centre", "operation"),
    ),
    Table(
        "calendars",
        "Patterns of working time, which work centres and loaders share.",
        (_code("The calendar's key."), _NAME),
        aliases=("календари",),
    ),
    Table(
        "shifts",
        "The hours that a calendar works every week, on the plant's clock. Its shifts add up.",
        (
            _calendar("Whose shift it is."),
            _NAME,
            _days("The days on which it begins, like Mon-Fri.", required=True),
            *_hours(),
        ),
        aliases=("смены",),
        key="",
        natural_key=("calendar", "days", "begin"),
    ),
    Table(
        "special_days",
        "Holidays, short days and extra days. Their hours take the place of the shifts that begin on those dates.",
        (
            _calendar("Whose day it is.", if_empty="every calendar"),
            _NAME,
            Column(
                "date", Kind.DATE, "The day, or the first of several.", required=True, aliases=("first_date", "дата")
            ),
            Column("last_date", Kind.DATE, "The last of several days.", if_empty="`date`", aliases=("последняя дата",)),
            _days("Of those dates, only these days of the week count.", default="", if_empty="all"),
            *_hours(if_empty="no work"),
        ),
        aliases=("holidays", "exceptions", "особые дни", "праздники"),
        key="",
        natural_key=("calendar", "date", "last_date", "days", "begin"),
    ),
    Table(
        "containers",
        "Kinds of pallets, boxes and bins in which resources are carried. Every figure is for one container.",
        (
            _code("The container's key."),
            _NAME,
            _number("tare_kg", "kg", "Its weight when empty.", "масса тары, кг", "собственная масса, кг", default=0.0),
            _slots("How many of a loader's slots it takes, full or not.", default=1.0),
            _number("load_s", "s", "The time to load it, besides that of its units.", "погрузка, с", default=0.0),
            _number("unload_s", "s", "The same, to unload it.", "разгрузка, с", if_empty="`load_s`"),
        ),
        unplanned=(
            Column("empties_to", Kind.CODE, "Empty containers are not taken back."),
            Column("empty_slots", Kind.NUMBER, "Empty containers are not taken back."),
        ),
        aliases=("тара", "контейнеры"),
    ),
    Table(
        "closures",
        "Times in which something cannot be used. Each row names one loader, one location or one road.",
        (
            _code("The closure's key.", required=False),
            _reference("loader", "loaders", "The loader that is out.", "погрузчик", required=False),
            _reference("location", "locations", "The location whose docks are closed.", "место", required=False),
            _reference("road", "roads", "The road that is barred.", "дорога", required=False),
            _time("from", "When it begins.", "начало"),
            _time("until", "When it ends.", "конец", if_empty="no end"),
            _NOTE,
        ),
        aliases=("закрытия",),
        code_prefix="C",
    ),
    Table(
        "corrections",
        "Stock that was found or is missing, from a moment on.",
        (
            _code("The correction's key.", required=False),
            *_held_goods("Where it was counted.", "Units found, or with a minus sign units missing."),
            _time("time", "When it was noticed.", "время"),
            _NOTE,
        ),
        aliases=("stock corrections", "корректировки"),
        code_prefix="K",
    ),
    Table(
        "cancellations",
        "What is no longer wanted, as far as it is not yet fetched or begun. Each row names one demand or one order.",
        (
            _code("The cancellation's key.", required=False),
            _reference("demand", "demands", "The demand that is called off.", "потребность", required=False),
            _reference("order", "orders", "The order that is called off.", "заказ", required=False),
            _time("time", "When it was called off.", "время"),
            _NOTE,
        ),
        aliases=("отмены",),
        code_prefix="X",
    ),
)

TABLES = {table.name: replace(table, columns=tuple(map(with_russian, table.columns))) for table in _TABLES}
SETTINGS = {setting.name: with_russian(setting) for setting in _SETTINGS}
