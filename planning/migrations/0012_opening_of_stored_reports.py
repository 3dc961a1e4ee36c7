"""The first release worked out from when on reports count. That moment is now kept, so that they count as they did."""

import hashlib
from typing import Any

from django.db import migrations, models


def opened_at(apps: Any, plant: Any, opening: Any) -> Any:
    if opening is None or opening.rolled_to != plant.start:
        return plant.start
    shelves = apps.get_model("plant", "Stock").objects.filter(plant=plant).order_by()
    totals = sorted(shelves.values_list("location__code", "resource__code").annotate(models.Sum("quantity")))
    is_changed = hashlib.sha256(repr(totals).encode()).hexdigest() != opening.stock_digest
    is_imported = plant.history.filter(action="import", time__gt=opening.rolled_at).exists()
    return plant.start if is_imported and is_changed else opening.time


def keep_openings(apps: Any, schema_editor: Any) -> None:
    openings = apps.get_model("planning", "Opening").objects
    for plant in apps.get_model("plant", "Plant").objects.all():
        opening = openings.filter(plant=plant).first()
        time = opened_at(apps, plant, opening)
        has_earlier = plant.ledger.filter(time__lt=time).exists()
        if opening or has_earlier:
            kept = {"time": time, "reports_from": time if has_earlier else None, "rolled_to": time, "rolled_at": time}
            openings.update_or_create(plant=plant, defaults=kept)


class Migration(migrations.Migration):
    dependencies = [("planning", "0011_cancelled_orders"), ("accounts", "0002_roles_tokens_and_history")]

    operations = [
        migrations.AddField(model_name="opening", name="reports_from", field=models.DateTimeField(null=True)),
        migrations.RenameModel("Folding", "Baseline"),
        migrations.RunPython(keep_openings, migrations.RunPython.noop),
    ]
