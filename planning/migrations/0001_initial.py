import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("plant", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Plan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="made at")),
                ("is_published", models.BooleanField(default=False, verbose_name="published")),
                ("published_at", models.DateTimeField(blank=True, null=True, verbose_name="last published at")),
                ("start", models.DateTimeField(verbose_name="start")),
                ("time_zone", models.CharField(verbose_name="time zone")),
                ("tonne_km", models.FloatField(verbose_name="tonne-km")),
                ("km", models.FloatField(verbose_name="km")),
                ("demands", models.PositiveIntegerField(verbose_name="demands")),
                ("met", models.PositiveIntegerField(verbose_name="demands met")),
                ("late", models.PositiveIntegerField(verbose_name="demands served late")),
                ("shortfall", models.FloatField(verbose_name="shortfall")),
                ("empty_km", models.FloatField(verbose_name="km empty")),
                ("loaders_used", models.PositiveIntegerField(verbose_name="loaders used")),
                ("queue_s", models.FloatField(verbose_name="waiting, s")),
                ("finish_s", models.FloatField(verbose_name="last task, s")),
                ("notes", models.JSONField(blank=True, default=list, verbose_name="notes")),
                ("orders", models.PositiveIntegerField(blank=True, null=True, verbose_name="orders")),
                ("orders_done", models.PositiveIntegerField(blank=True, null=True, verbose_name="orders done")),
                ("orders_on_time", models.PositiveIntegerField(blank=True, null=True, verbose_name="orders on time")),
                ("cost", models.FloatField(blank=True, null=True, verbose_name="cost")),
                ("makespan_s", models.FloatField(blank=True, null=True, verbose_name="last order done, s")),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="children",
                        to="planning.plan",
                        verbose_name="parent",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="plans",
                        to="plant.plant",
                        verbose_name="plant",
                    ),
                ),
                (
                    "published_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="last published by",
                    ),
                ),
            ],
            options={
                "verbose_name": "plan",
                "verbose_name_plural": "plans",
                "ordering": ["-id"],
                "permissions": [("publish_plan", "Can publish plan")],
                "default_permissions": ("view", "delete"),
            },
        ),
        migrations.CreateModel(
            name="Playback",
            fields=[
                (
                    "plan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="playback",
                        serialize=False,
                        to="planning.plan",
                    ),
                ),
                ("data", models.BinaryField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Outcome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("detail", models.JSONField()),
                ("order", models.CharField()),
                ("due_s", models.FloatField()),
                ("done_s", models.FloatField(blank=True, null=True)),
                ("cost", models.FloatField()),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_supply", "no_supply"),
                            ("lead_time", "lead_time"),
                            ("no_work_centre", "no_work_centre"),
                            ("capacity", "capacity"),
                            ("transport", "transport"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="outcomes", to="planning.plan"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Operation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("batch", models.PositiveIntegerField()),
                ("order", models.CharField(blank=True)),
                ("product", models.CharField()),
                ("step", models.BigIntegerField()),
                ("operation", models.CharField()),
                ("work_centre", models.CharField()),
                ("quantity", models.FloatField()),
                ("start_s", models.FloatField()),
                ("end_s", models.FloatField()),
                ("cost", models.FloatField()),
                ("demand", models.CharField(blank=True)),
                ("lot", models.PositiveIntegerField(blank=True, null=True)),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="operations", to="planning.plan"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="AddedResource",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("product", models.CharField()),
                ("step", models.BigIntegerField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="added_resources", to="planning.plan"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="AddedDemand",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField()),
                ("location", models.CharField()),
                ("resource", models.CharField()),
                ("quantity", models.FloatField()),
                ("earliest_s", models.FloatField()),
                ("due_s", models.FloatField()),
                ("priority", models.FloatField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="added_demands", to="planning.plan"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="AddedArrival",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField()),
                ("location", models.CharField()),
                ("resource", models.CharField()),
                ("quantity", models.FloatField()),
                ("from_s", models.FloatField()),
                ("until_s", models.FloatField(blank=True, null=True)),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="added_arrivals", to="planning.plan"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("plan", "Full planning"),
                            ("resolve_queues", "Queue resolution"),
                            ("compare", "Comparison with the paper's method"),
                        ],
                        default="plan",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("best", "Best"),
                            ("paper", "The paper's method"),
                            ("exhaustive", "The paper's rule over all sources and loaders"),
                        ],
                        default="best",
                        max_length=20,
                        verbose_name="method",
                    ),
                ),
                ("seconds", models.FloatField(default=10.0, verbose_name="search time, s")),
                ("seed", models.PositiveBigIntegerField(default=0, verbose_name="seed")),
                ("threads", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="threads")),
                ("iterations", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="search steps")),
                ("publish", models.BooleanField(default=True, verbose_name="publish the plan")),
                (
                    "stage",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("reading", "Reading the plant"),
                            ("compiling", "Compiling"),
                            ("distances", "Measuring distances"),
                            ("first_plan", "Making a first plan"),
                            ("operations", "Scheduling operations"),
                            ("search", "Improving the plan"),
                            ("checking", "Checking the plan"),
                            ("saving", "Saving the plan"),
                        ],
                        max_length=20,
                        verbose_name="stage",
                    ),
                ),
                ("fraction", models.FloatField(default=0, verbose_name="share of the stage done")),
                ("tonne_km", models.FloatField(blank=True, null=True, verbose_name="tonne-km")),
                ("met", models.PositiveIntegerField(blank=True, null=True, verbose_name="demands met")),
                ("demands", models.PositiveIntegerField(blank=True, null=True, verbose_name="demands")),
                ("orders", models.PositiveIntegerField(default=0, verbose_name="orders")),
                ("history", models.JSONField(blank=True, default=list, verbose_name="history")),
                ("stop_requested", models.BooleanField(default=False, verbose_name="asked to stop")),
                ("failure", models.JSONField(editable=False, null=True)),
                ("attempt", models.PositiveSmallIntegerField(default=0, verbose_name="attempt")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="requested at")),
                ("started_at", models.DateTimeField(blank=True, null=True, verbose_name="started at")),
                ("finished_at", models.DateTimeField(blank=True, null=True, verbose_name="finished at")),
                ("heartbeat_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "parent_plan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="planning.plan",
                        verbose_name="parent plan",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="runs",
                        to="plant.plant",
                        verbose_name="plant",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="requested by",
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
                "verbose_name_plural": "runs",
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="plan",
            name="run",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.RESTRICT, related_name="plan", to="planning.run", verbose_name="run"
            ),
        ),
        migrations.CreateModel(
            name="LogLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("time", models.DateTimeField(default=django.utils.timezone.now, verbose_name="time")),
                (
                    "level",
                    models.CharField(
                        choices=[("info", "Information"), ("warning", "Warning"), ("error", "Error")],
                        default="info",
                        max_length=10,
                        verbose_name="level",
                    ),
                ),
                ("template", models.TextField()),
                ("facts", models.JSONField(default=dict)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="log", to="planning.run"
                    ),
                ),
            ],
            options={
                "verbose_name": "log line",
                "verbose_name_plural": "log",
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64)),
                ("data", models.BinaryField()),
                (
                    "plant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="snapshots",
                        to="plant.plant",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="run",
            name="snapshot",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="runs",
                to="planning.snapshot",
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="snapshot",
            field=models.ForeignKey(
                editable=False,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="plans",
                to="planning.snapshot",
            ),
        ),
        migrations.CreateModel(
            name="Supply",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("order", models.CharField(blank=True)),
                ("own_demand", models.CharField(blank=True)),
                ("resource", models.CharField()),
                ("quantity", models.FloatField()),
                (
                    "method",
                    models.CharField(choices=[("stock", "stock"), ("buy", "buy"), ("make", "make")], max_length=10),
                ),
                ("location", models.CharField()),
                ("needed_s", models.FloatField()),
                ("order_by_s", models.FloatField(blank=True, null=True)),
                ("lot", models.PositiveIntegerField(blank=True, null=True)),
                ("batch", models.PositiveIntegerField(blank=True, null=True)),
                ("feeds", models.PositiveIntegerField(blank=True, null=True)),
                ("demand", models.CharField(blank=True)),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="supply", to="planning.plan"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Task",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("loader", models.CharField()),
                ("number", models.PositiveIntegerField()),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("start", "start"),
                            ("arrive", "arrive"),
                            ("dock", "dock"),
                            ("load", "load"),
                            ("unload", "unload"),
                            ("end", "end"),
                        ],
                        max_length=10,
                    ),
                ),
                ("location", models.CharField(blank=True)),
                ("x", models.FloatField()),
                ("y", models.FloatField()),
                ("seconds", models.FloatField()),
                ("resource", models.CharField(blank=True)),
                ("demand", models.CharField(blank=True)),
                ("quantity", models.FloatField(blank=True, null=True)),
                ("depart_s", models.FloatField(blank=True, null=True)),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tasks",
                        to="planning.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Unmet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("demand", models.CharField()),
                ("location", models.CharField()),
                ("resource", models.CharField()),
                ("quantity", models.FloatField()),
                ("detail", models.JSONField()),
                ("due_s", models.FloatField()),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("no_stock", "no_stock"),
                            ("fits_no_loader", "fits_no_loader"),
                            ("unreachable", "unreachable"),
                            ("stock_too_late", "stock_too_late"),
                            ("too_far", "too_far"),
                            ("dock_queue", "dock_queue"),
                            ("fleet_busy", "fleet_busy"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="unmet",
                        to="planning.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="OnSite",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("demand", models.CharField()),
                ("location", models.CharField()),
                ("resource", models.CharField()),
                ("quantity", models.FloatField()),
                ("seconds", models.FloatField()),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="on_site",
                        to="planning.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["plan", "demand"], name="onsite_by_demand"),
                    models.Index(fields=["plan", "location"], name="onsite_by_location"),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="snapshot",
            constraint=models.UniqueConstraint(fields=("plant", "digest"), name="snapshot_digest_unique"),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["plan", "resolve_queues", "compare"])), name="run_kind_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(("state__in", ["queued", "running", "succeeded", "failed", "cancelled"])),
                name="run_state_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(condition=models.Q(("seconds__gte", 0)), name="run_seconds_not_negative"),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("finished_at", None), ("state__in", ("queued", "running"))),
                    models.Q(
                        models.Q(("state__in", ("queued", "running")), _negated=True), ("finished_at__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="run_finished_when_over",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "compare"), _negated=True),
                    models.Q(("snapshot__isnull", False), ("stop_requested", False)),
                    _connector="OR",
                ),
                name="comparison_plans_a_whole_snapshot",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind", "compare"), ("orders", 0), models.Q(("state__in", ("failed", "cancelled")), _negated=True)
                ),
                fields=("snapshot",),
                name="one_comparison_per_snapshot",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind", "compare"), models.Q(("state__in", ("failed", "cancelled")), _negated=True)
                ),
                fields=("parent_plan",),
                name="one_comparison_per_plan",
            ),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_published", True)), fields=("plant",), name="one_published_plan"
            ),
        ),
        migrations.AddIndex(
            model_name="task",
            index=models.Index(fields=["plan", "location", "seconds"], name="task_by_location"),
        ),
        migrations.AddIndex(
            model_name="task",
            index=models.Index(fields=["plan", "demand"], name="task_by_demand"),
        ),
        migrations.AddConstraint(
            model_name="task",
            constraint=models.UniqueConstraint(fields=("plan", "loader", "number"), name="task_number_unique"),
        ),
        migrations.AddIndex(
            model_name="unmet",
            index=models.Index(fields=["plan", "demand"], name="unmet_by_demand"),
        ),
        migrations.AddIndex(
            model_name="unmet",
            index=models.Index(fields=["plan", "location"], name="unmet_by_location"),
        ),
    ]
