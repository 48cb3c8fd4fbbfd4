from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dmsite", "0002_append_only"),
    ]

    operations = [
        migrations.CreateModel(
            name="HouseSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                ("time_zone", models.CharField(blank=True, max_length=100)),
                ("holidays", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="JobRecord",
            fields=[
                ("name", models.CharField(max_length=200, primary_key=True, serialize=False)),
                ("status", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="heldupload",
            name="mapping",
            field=models.TextField(default="{}"),
        ),
        migrations.AddField(
            model_name="mail",
            name="dismissed_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("firm", models.PositiveBigIntegerField()),
                ("kind", models.CharField(max_length=10)),
                ("name", models.CharField(max_length=80)),
                ("signature", models.CharField(max_length=64)),
                ("mapping", models.TextField()),
                ("saved_at", models.DateTimeField()),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(fields=("firm", "kind", "name"), name="one_mapping_of_a_name")
                ],
            },
        ),
    ]
