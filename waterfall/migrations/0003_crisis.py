import django.db.models.deletion
from django.db import migrations, models

import dmsite.records.keys


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0003_crisis"),
        ("waterfall", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="proposal",
            name="ledger_digest",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.CreateModel(
            name="Ledger",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("wrapped_key", models.BinaryField(default=dmsite.records.keys.new_wrapped_key)),
                (
                    "drill",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.default",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("type", models.CharField(max_length=20)),
                ("at", models.DateTimeField()),
                ("sealed", models.BinaryField()),
                ("log_number", models.PositiveBigIntegerField(unique=True)),
                (
                    "default",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger_entries",
                        to="auctions.default",
                    ),
                ),
                (
                    "ledger",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="waterfall.ledger",
                    ),
                ),
                (
                    "result",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger_entry",
                        to="waterfall.result",
                    ),
                ),
            ],
            options={
                "ordering": ["log_number"],
            },
        ),
        migrations.AddConstraint(
            model_name="ledger",
            constraint=models.UniqueConstraint(
                condition=models.Q(("drill", None)), fields=("currency",), name="one_ledger_a_currency"
            ),
        ),
    ]
