import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Calendar",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("name", models.CharField(blank=True, verbose_name="name")),
            ],
            options={
                "verbose_name": "calendar",
                "verbose_name_plural": "calendars",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "calendars",
            },
        ),
        migrations.CreateModel(
            name="Facility",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("name", models.CharField(blank=True, verbose_name="name")),
                ("outline", models.TextField(blank=True, verbose_name="outline")),
            ],
            options={
                "verbose_name": "facility",
                "verbose_name_plural": "facilities",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "facilities",
            },
        ),
        migrations.CreateModel(
            name="Plant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.SlugField(
                        help_text="Names the plant in addresses and commands.", unique=True, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(blank=True, verbose_name="name")),
                ("time_zone", models.CharField(default="UTC", verbose_name="time zone")),
                ("start", models.DateTimeField(verbose_name="start")),
                ("late_deliveries", models.BooleanField(default=True, verbose_name="late deliveries")),
                ("cell_m", models.FloatField(default=10.0, verbose_name="cell size, m")),
                (
                    "objective",
                    models.CharField(
                        choices=[("time", "Time"), ("cost", "Cost"), ("balanced", "Balanced")],
                        default="time",
                        max_length=20,
                        verbose_name="objective",
                    ),
                ),
                ("hour_value", models.FloatField(default=0.0, verbose_name="value of an hour")),
                ("lead_window_h", models.FloatField(default=2.0, verbose_name="lead window, h")),
                ("origin_lat", models.FloatField(blank=True, null=True, verbose_name="latitude of the origin")),
                ("origin_lon", models.FloatField(blank=True, null=True, verbose_name="longitude of the origin")),
            ],
            options={
                "verbose_name": "plant",
                "verbose_name_plural": "plants",
                "ordering": ["code"],
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("cell_m__gt", 0)), name="plant_cell_m_positive"),
                    models.CheckConstraint(
                        condition=models.Q(("hour_value__gte", 0)), name="plant_hour_value_from_zero"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("lead_window_h__gte", 0)), name="plant_lead_window_h_from_zero"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("origin_lat__isnull", True), ("origin_lon__isnull", True)),
                            models.Q(("origin_lat__isnull", False), ("origin_lon__isnull", False)),
                            _connector="OR",
                        ),
                        name="plant_origin_lat_paired",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("objective__in", ["time", "cost", "balanced"])),
                        name="plant_objective_known",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Location",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("name", models.CharField(blank=True, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[("warehouse", "Warehouse"), ("work_centre", "Work centre")],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("x", models.FloatField(verbose_name="x")),
                ("y", models.FloatField(verbose_name="y")),
                ("entrance_x", models.FloatField(blank=True, null=True, verbose_name="entrance x")),
                ("entrance_y", models.FloatField(blank=True, null=True, verbose_name="entrance y")),
                ("docks", models.BigIntegerField(default=1, verbose_name="docks")),
                (
                    "calendar",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="plant.calendar",
                        verbose_name="calendar",
                    ),
                ),
                (
                    "facility",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="plant.facility",
                        verbose_name="facility",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "location",
                "verbose_name_plural": "locations",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "locations",
            },
        ),
        migrations.CreateModel(
            name="Loader",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("name", models.CharField(blank=True, verbose_name="name")),
                ("x", models.FloatField(verbose_name="x")),
                ("y", models.FloatField(verbose_name="y")),
                ("speed_m_s", models.FloatField(verbose_name="speed, m/s")),
                ("capacity_kg", models.FloatField(verbose_name="capacity, kg")),
                ("tare_kg", models.FloatField(verbose_name="tare, kg")),
                ("volume_m3", models.FloatField(blank=True, null=True, verbose_name="volume, m³")),
                ("available_from", models.DateTimeField(blank=True, null=True, verbose_name="available from")),
                ("available_until", models.DateTimeField(blank=True, null=True, verbose_name="available until")),
                ("returns", models.BooleanField(default=False, verbose_name="returns")),
                ("cargo_classes", models.CharField(blank=True, verbose_name="cargo classes")),
                (
                    "calendar",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="plant.calendar",
                        verbose_name="calendar",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "loader",
                "verbose_name_plural": "loaders",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "loaders",
            },
        ),
        migrations.AddField(
            model_name="facility",
            name="plant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
            ),
        ),
        migrations.CreateModel(
            name="Capability",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.CharField(verbose_name="operation")),
                ("setup_s", models.FloatField(default=0.0, verbose_name="set-up, s")),
                ("run_s", models.FloatField(default=0.0, verbose_name="run time per unit, s")),
                ("cost", models.FloatField(default=0.0, verbose_name="cost per unit")),
                (
                    "work_centre",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.location", verbose_name="work centre"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "capability",
                "verbose_name_plural": "capabilities",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "capabilities",
            },
        ),
        migrations.AddField(
            model_name="calendar",
            name="plant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
            ),
        ),
        migrations.CreateModel(
            name="Resource",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("name", models.CharField(blank=True, verbose_name="name")),
                ("unit", models.CharField(blank=True, verbose_name="unit")),
                ("weight_kg", models.FloatField(verbose_name="weight, kg")),
                ("volume_m3", models.FloatField(default=0.0, verbose_name="volume, m³")),
                ("load_s", models.FloatField(default=0.0, verbose_name="loading, s")),
                ("unload_s", models.FloatField(blank=True, null=True, verbose_name="unloading, s")),
                ("divisible", models.BooleanField(default=False, verbose_name="divisible")),
                ("cargo_class", models.CharField(blank=True, verbose_name="cargo class")),
                ("lead_time_h", models.FloatField(blank=True, null=True, verbose_name="lead time, h")),
                ("price", models.FloatField(blank=True, null=True, verbose_name="price")),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "receiving",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="plant.location",
                        verbose_name="received at",
                    ),
                ),
            ],
            options={
                "verbose_name": "resource",
                "verbose_name_plural": "resources",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "resources",
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                ("earliest", models.DateTimeField(blank=True, null=True, verbose_name="earliest")),
                ("due", models.DateTimeField(verbose_name="due")),
                ("priority", models.FloatField(default=1.0, verbose_name="priority")),
                (
                    "location",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.location", verbose_name="location"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.resource", verbose_name="resource"
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "verbose_name_plural": "orders",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "orders",
            },
        ),
        migrations.CreateModel(
            name="Demand",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                ("earliest", models.DateTimeField(blank=True, null=True, verbose_name="earliest")),
                ("due", models.DateTimeField(verbose_name="due")),
                ("priority", models.FloatField(default=1.0, verbose_name="priority")),
                (
                    "location",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.location", verbose_name="location"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.resource", verbose_name="resource"
                    ),
                ),
            ],
            options={
                "verbose_name": "demand",
                "verbose_name_plural": "demands",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "demands",
            },
        ),
        migrations.CreateModel(
            name="BomLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                ("step", models.BigIntegerField(blank=True, null=True, verbose_name="step")),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "component",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="used_in",
                        to="plant.resource",
                        verbose_name="component",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.resource", verbose_name="product"
                    ),
                ),
            ],
            options={
                "verbose_name": "line of a bill of materials",
                "verbose_name_plural": "bills of materials",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "bom",
            },
        ),
        migrations.CreateModel(
            name="Arrival",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                ("time", models.DateTimeField(verbose_name="time")),
                ("collect_by", models.DateTimeField(blank=True, null=True, verbose_name="collect by")),
                (
                    "location",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.location", verbose_name="location"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.resource", verbose_name="resource"
                    ),
                ),
            ],
            options={
                "verbose_name": "arrival",
                "verbose_name_plural": "arrivals",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "arrivals",
            },
        ),
        migrations.CreateModel(
            name="Road",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("x1", models.FloatField(verbose_name="x1")),
                ("y1", models.FloatField(verbose_name="y1")),
                ("x2", models.FloatField(verbose_name="x2")),
                ("y2", models.FloatField(verbose_name="y2")),
                ("one_way", models.BooleanField(default=False, verbose_name="one way")),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "road",
                "verbose_name_plural": "roads",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "roads",
            },
        ),
        migrations.CreateModel(
            name="RoutingStep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("step", models.BigIntegerField(verbose_name="step")),
                ("operation", models.CharField(verbose_name="operation")),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.resource", verbose_name="product"
                    ),
                ),
            ],
            options={
                "verbose_name": "step of a routing",
                "verbose_name_plural": "routings",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "routings",
            },
        ),
        migrations.CreateModel(
            name="Shift",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, verbose_name="name")),
                ("days", models.CharField(verbose_name="days")),
                ("begin", models.CharField(verbose_name="begin")),
                ("end", models.CharField(verbose_name="end")),
                ("breaks", models.CharField(blank=True, verbose_name="breaks")),
                (
                    "calendar",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.calendar", verbose_name="calendar"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "shift",
                "verbose_name_plural": "shifts",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "shifts",
            },
        ),
        migrations.CreateModel(
            name="SpecialDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, verbose_name="name")),
                ("date", models.DateField(verbose_name="date")),
                ("last_date", models.DateField(blank=True, null=True, verbose_name="last date")),
                ("days", models.CharField(blank=True, verbose_name="days")),
                ("begin", models.CharField(blank=True, verbose_name="begin")),
                ("end", models.CharField(blank=True, verbose_name="end")),
                ("breaks", models.CharField(blank=True, verbose_name="breaks")),
                (
                    "calendar",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="plant.calendar",
                        verbose_name="calendar",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "special day",
                "verbose_name_plural": "special days",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "special_days",
            },
        ),
        migrations.CreateModel(
            name="Stock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                (
                    "location",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.location", verbose_name="location"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, to="plant.resource", verbose_name="resource"
                    ),
                ),
            ],
            options={
                "verbose_name": "stock",
                "verbose_name_plural": "stock",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "stock",
            },
        ),
        migrations.CreateModel(
            name="Obstacle",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(verbose_name="code")),
                ("outline", models.TextField(verbose_name="outline")),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="plant.plant", verbose_name="plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "obstacle",
                "verbose_name_plural": "obstacles",
                "ordering": ["id"],
                "abstract": False,
                "default_related_name": "obstacles",
                "constraints": [
                    models.UniqueConstraint(fields=("plant", "code"), name="obstacle_code_unique"),
                    models.CheckConstraint(condition=models.Q(("code", ""), _negated=True), name="obstacle_code_given"),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="location_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="location_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.CheckConstraint(condition=models.Q(("docks__gt", 0)), name="location_docks_positive"),
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("entrance_x__isnull", True), ("entrance_y__isnull", True)),
                    models.Q(("entrance_x__isnull", False), ("entrance_y__isnull", False)),
                    _connector="OR",
                ),
                name="location_entrance_x_paired",
            ),
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["warehouse", "work_centre"])), name="location_kind_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.CheckConstraint(
                condition=models.Q(("calendar", None), ("kind", "work_centre"), _connector="OR"),
                name="location_calendar_of_work_centre",
            ),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="loader_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="loader_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.CheckConstraint(
                condition=models.Q(("speed_m_s__gt", 0)), name="loader_speed_m_s_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.CheckConstraint(
                condition=models.Q(("capacity_kg__gt", 0)), name="loader_capacity_kg_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.CheckConstraint(
                condition=models.Q(("volume_m3__gt", 0)), name="loader_volume_m3_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.CheckConstraint(condition=models.Q(("tare_kg__gte", 0)), name="loader_tare_kg_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="loader",
            constraint=models.CheckConstraint(
                condition=models.Q(("available_from__lte", models.F("available_until"))),
                name="loader_available_from_first",
            ),
        ),
        migrations.AddConstraint(
            model_name="facility",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="facility_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="facility",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="facility_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="capability",
            constraint=models.CheckConstraint(
                condition=models.Q(("setup_s__gte", 0)), name="capability_setup_s_from_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="capability",
            constraint=models.CheckConstraint(condition=models.Q(("run_s__gte", 0)), name="capability_run_s_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="capability",
            constraint=models.CheckConstraint(condition=models.Q(("cost__gte", 0)), name="capability_cost_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="capability",
            constraint=models.CheckConstraint(
                condition=models.Q(("operation", ""), _negated=True), name="capability_operation_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="capability",
            constraint=models.UniqueConstraint(fields=("work_centre", "operation"), name="capability_unique"),
        ),
        migrations.AddConstraint(
            model_name="calendar",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="calendar_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="calendar",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="calendar_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="resource_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="resource_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(
                condition=models.Q(("weight_kg__gte", 0)), name="resource_weight_kg_from_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(
                condition=models.Q(("volume_m3__gte", 0)), name="resource_volume_m3_from_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(condition=models.Q(("load_s__gte", 0)), name="resource_load_s_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(
                condition=models.Q(("unload_s__gte", 0)), name="resource_unload_s_from_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(
                condition=models.Q(("lead_time_h__gte", 0)), name="resource_lead_time_h_from_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(condition=models.Q(("price__gte", 0)), name="resource_price_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.CheckConstraint(
                condition=models.Q(("lead_time_h", None), ("receiving__isnull", False), _connector="OR"),
                name="resource_purchases_are_received",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="order_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(condition=models.Q(("code", ""), _negated=True), name="order_code_given"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(condition=models.Q(("quantity__gt", 0)), name="order_quantity_positive"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(condition=models.Q(("priority__gt", 0)), name="order_priority_positive"),
        ),
        migrations.AddConstraint(
            model_name="demand",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="demand_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="demand",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="demand_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="demand",
            constraint=models.CheckConstraint(condition=models.Q(("quantity__gt", 0)), name="demand_quantity_positive"),
        ),
        migrations.AddConstraint(
            model_name="demand",
            constraint=models.CheckConstraint(condition=models.Q(("priority__gt", 0)), name="demand_priority_positive"),
        ),
        migrations.AddConstraint(
            model_name="demand",
            constraint=models.CheckConstraint(
                condition=models.Q(("earliest__lte", models.F("due"))), name="demand_earliest_first"
            ),
        ),
        migrations.AddConstraint(
            model_name="bomline",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", 0)), name="bomline_quantity_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="bomline",
            constraint=models.CheckConstraint(condition=models.Q(("step__gte", 0)), name="bomline_step_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="bomline",
            constraint=models.CheckConstraint(
                condition=models.Q(("product", models.F("component")), _negated=True), name="bomline_not_in_itself"
            ),
        ),
        migrations.AddConstraint(
            model_name="arrival",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="arrival_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="arrival",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="arrival_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="arrival",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gte", 0)), name="arrival_quantity_from_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="arrival",
            constraint=models.CheckConstraint(
                condition=models.Q(("time__lte", models.F("collect_by"))), name="arrival_time_first"
            ),
        ),
        migrations.AddConstraint(
            model_name="road",
            constraint=models.UniqueConstraint(fields=("plant", "code"), name="road_code_unique"),
        ),
        migrations.AddConstraint(
            model_name="road",
            constraint=models.CheckConstraint(condition=models.Q(("code", ""), _negated=True), name="road_code_given"),
        ),
        migrations.AddConstraint(
            model_name="routingstep",
            constraint=models.CheckConstraint(condition=models.Q(("step__gte", 0)), name="routingstep_step_from_zero"),
        ),
        migrations.AddConstraint(
            model_name="routingstep",
            constraint=models.CheckConstraint(
                condition=models.Q(("operation", ""), _negated=True), name="routingstep_operation_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="routingstep",
            constraint=models.UniqueConstraint(fields=("product", "step"), name="routingstep_unique"),
        ),
        migrations.AddConstraint(
            model_name="shift",
            constraint=models.CheckConstraint(condition=models.Q(("days", ""), _negated=True), name="shift_days_given"),
        ),
        migrations.AddConstraint(
            model_name="shift",
            constraint=models.CheckConstraint(
                condition=models.Q(("begin", ""), _negated=True), name="shift_begin_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="shift",
            constraint=models.CheckConstraint(condition=models.Q(("end", ""), _negated=True), name="shift_end_given"),
        ),
        migrations.AddConstraint(
            model_name="specialday",
            constraint=models.CheckConstraint(
                condition=models.Q(("date__lte", models.F("last_date"))), name="specialday_date_first"
            ),
        ),
        migrations.AddConstraint(
            model_name="specialday",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("begin", ""), ("breaks", ""), ("end", "")),
                    models.Q(models.Q(("begin", ""), _negated=True), models.Q(("end", ""), _negated=True)),
                    _connector="OR",
                ),
                name="specialday_hours_whole",
            ),
        ),
        migrations.AddConstraint(
            model_name="stock",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gte", 0)), name="stock_quantity_from_zero"
            ),
        ),
    ]
