from datetime import UTC, datetime

import pytest
from django.db import IntegrityError, models, transaction

from plant.models import MODELS, Plant
from plant.references import stored_names
from plant.services import import_scenario
from plant.tables import SETTINGS, TABLES, Kind
from tests.plants import every_column

FIELD_OF_KIND = {
    Kind.NUMBER: models.FloatField,
    Kind.WHOLE: models.IntegerField,
    Kind.FLAG: models.BooleanField,
    Kind.TIME: models.DateTimeField,
    Kind.DATE: models.DateField,
    Kind.POLYGON: models.TextField,
}
DECLARED = [(Plant, column) for column in SETTINGS.values()]
DECLARED += [(model, column) for name, model in MODELS.items() for column in TABLES[name].columns]


def test_models_have_the_declared_tables_and_columns_and_no_others():
    assert {"settings", *MODELS} == set(TABLES)
    assert {field.name for field in Plant._meta.fields} == {"id", "code", "revision", *SETTINGS}
    for name, model in MODELS.items():
        assert {field.name for field in model._meta.fields} == {"id", "plant", *stored_names(name)}


def test_fields_have_the_declared_type_default_and_choices():
    for model, column in DECLARED:
        field = model._meta.get_field(column.name)
        if column.references:
            assert field.related_model is MODELS[column.references], field
        else:
            assert isinstance(field, FIELD_OF_KIND.get(column.kind, models.CharField)), field
        always_given = column.required or column.name == "code"
        assert field.null == (not always_given and column.default is None), field
        assert always_given or field.get_default() == column.default, field
        assert [value for value, _ in field.choices or ()] == list(column.choices), field


def assert_refused(rows, **values):
    with pytest.raises(IntegrityError), transaction.atomic():
        rows.update(**values)


def test_the_database_keeps_the_declared_signs_keys_and_choices(db):
    import_scenario(every_column(), "p")
    for model, column in DECLARED:
        if column.kind in (Kind.NUMBER, Kind.WHOLE) and column.minimum == 0:
            assert_refused(model.objects, **{column.name: 0 if column.positive else -1})
        elif column.choices:
            assert_refused(model.objects, **{column.name: "other"})
        elif column.name == "code":
            assert_refused(model.objects, code="")
            twin = model.objects.first()
            twin.pk = None
            with pytest.raises(IntegrityError), transaction.atomic():
                twin.save()


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("locations", {"entrance_x": None}),
        ("locations", {"kind": "warehouse"}),
        ("resources", {"receiving": None}),
        ("resources", {"container": None}),
        ("resources", {"per_container": None}),
        ("bom", {"component": models.F("product")}),
        ("routings", {"step": 10}),
        ("capabilities", {"operation": "fill"}),
        ("special_days", {"end": ""}),
        ("special_days", {"date": "2028-01-01"}),
        ("demands", {"due": datetime(2000, 1, 1, tzinfo=UTC)}),
        ("arrivals", {"collect_by": datetime(2000, 1, 1, tzinfo=UTC)}),
        ("loaders", {"available_until": datetime(2000, 1, 1, tzinfo=UTC)}),
    ],
)
def test_the_database_keeps_the_rules_between_columns(db, table, values):
    import_scenario(every_column(), "p")
    assert_refused(MODELS[table].objects, **values)
