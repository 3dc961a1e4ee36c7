import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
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
            model_name="stock",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gte", 0)), name="stock_quantity_from_zero"
            ),
        ),
    ]
