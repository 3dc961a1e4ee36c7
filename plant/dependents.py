"""What the other stored rows ask of a row that is changed or deleted. The importer sees these as whole tables."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.db import connection, models
from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Floor
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from plant.models import MODELS, TABLE_OF, BomLine, Location, Plant, PlantRow, Resource, RoutingStep, rows_of
from plant.tables import TABLES
from plant.tables.checks import COUNTED_TABLES
from plant.tables.in_progress import HOLDING_TABLES, join_code
from plant.tables.loops import find_loops, spell_out
from plant.tables.production_checks import why_not_in_progress
from plant.tables.words import fill

Problem = tuple[str | None, str]  # the field, if it is one field's fault, and the message
Values = Mapping[str, Any]


def conflicts(plant: Plant, row: PlantRow, values: Values) -> Iterator[Problem]:
    """What speaks against giving a stored or new row these values, which are sound by themselves."""
    yield from _twins(plant, row, values)
    if isinstance(row, BomLine):
        yield from _loop(row, values["product"], values["component"])
    elif row.pk and isinstance(row, Resource) and not values["divisible"]:
        for name in COUNTED_TABLES:
            if rows_of(plant, name).filter(resource=row).exclude(quantity=Floor(F("quantity"))).exists():
                yield "divisible", _("The table %s has fractions of this resource. Round them first.") % name
    elif row.pk and isinstance(row, Location) and values["kind"] != Location.Kind.WORK_CENTRE:
        if row.capabilities.exists():
            yield "kind", _("This work centre has capabilities, and a warehouse can have none. Delete them first.")
    elif row.pk and isinstance(row, RoutingStep):
        moved = RoutingStep.objects.filter(pk=row.pk).exclude(product=values["product"], step=values["step"])
        if line := _consumed_at(moved).select_related("product", "component").first():
            message = _("The bill of %(product)s uses %(component)s at step %(step)d. Change that line first.")
            yield "step", message % {"product": line.product.code, "component": line.component.code, "step": line.step}
        kept = [values["step"]] if moved.filter(product=values["product"]).exists() else []
        for name, code in _stranded(moved, kept):
            message = _(
                "The table %(table)s holds %(code)s, which would no longer lie between two steps. Change it first."
            )
            yield "step", message % {"table": name, "code": code}


def _twins(plant: Plant, row: PlantRow, values: Values) -> Iterator[Problem]:
    table = TABLES[TABLE_OF[type(row)]]
    names = (table.key,) if table.key else table.unique
    if names and rows_of(plant, table.name).exclude(pk=row.pk).filter(**{n: values[n] for n in names}).exists():
        yield names[-1], _("Another row has the same %s.") % _(" and ").join(names)


def _loop(line: BomLine, product: Resource, component: Resource) -> Iterator[Problem]:
    table = connection.ops.quote_name(BomLine._meta.db_table)
    # One query finds all that the component contains, however deep its bill is.
    contents = RawSQL(
        f"""WITH RECURSIVE part(id) AS (
            SELECT CAST(%s AS bigint)
            UNION SELECT line.component_id FROM {table} AS line JOIN part ON line.product_id = part.id
        ) SELECT id FROM part""",
        [component.pk],
    )
    below = BomLine.objects.filter(product__in=contents).exclude(pk=line.pk)
    lines = [(product.code, component.code), *below.values_list("product__code", "component__code")]
    if loop := next(find_loops(*zip(*lines, strict=True)), None):
        yield "component", spell_out([lines[row][0] for row in loop])


def _consumed_at(steps: QuerySet[RoutingStep]) -> QuerySet[BomLine]:
    named = steps.filter(product=OuterRef("product"), step=OuterRef("step"))
    return BomLine.objects.filter(Exists(named), product__in=steps.values("product"))


def _stranded(gone: QuerySet[RoutingStep], added: Collection[int] = ()) -> Iterator[tuple[str, str]]:
    """The work in progress, by table and code, that would no longer lie between two steps."""
    products, left = gone.values("product"), defaultdict[str, set[int]](set)
    others = RoutingStep.objects.filter(product__in=products).exclude(pk__in=gone.values("pk"))
    for product, step in others.values_list("product__code", "step"):
        left[product].add(step)
    for name in HOLDING_TABLES:
        rows: QuerySet[Any] = MODELS[name]._default_manager.all()
        held = rows.filter(resource__in=products).exclude(step=None).values_list("resource__code", "step")
        for product, step in sorted(set(held)):
            if why_not_in_progress(product, step, {*left[product], *added}):
                yield name, join_code(product, step)


def count_referring(model: type[models.Model], rows: Any, on_delete: object) -> dict[str, int]:
    """How many rows of each table refer to these in this way. Django would load them all to tell."""
    counts: dict[str, int] = {}
    for relation in model._meta.related_objects:
        related: Any = relation.related_model
        if relation.on_delete is on_delete:
            name = str(related._meta.verbose_name_plural)
            count = related._default_manager.filter(**{f"{relation.field.name}__in": rows}).count()
            counts[name] = counts.get(name, 0) + count
    return {name: count for name, count in counts.items() if count}


def in_use(model: type[models.Model], rows: Any) -> list[str]:
    """A line for each table that keeps these rows from being deleted."""
    counts = count_referring(model, rows, models.RESTRICT)
    stranded = []
    if model is RoutingStep:
        steps = RoutingStep.objects.filter(pk__in=[row.pk for row in rows])
        counts[str(BomLine._meta.verbose_name_plural)] = _consumed_at(steps).count()
        stranded = [f"{capfirst(MODELS[name]._meta.verbose_name_plural)}: {code}" for name, code in _stranded(steps)]
    counted = (fill("{name}: {count:,}", name=capfirst(name), count=count) for name, count in counts.items() if count)
    return [*counted, *stranded]
