from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("plant", "0007_containers"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="counted_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="lastimport",
            name="replaced_counts",
            field=models.JSONField(default=dict),
        ),
    ]
