import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import dmsite.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0002_append_only"),
        ("members", "0002_append_only"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="WebProcess",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=300)),
                ("started_at", models.DateTimeField()),
                ("reported_at", models.DateTimeField(db_index=True)),
                ("answered_to", models.DateTimeField()),
                ("has_ended", models.BooleanField(default=False)),
            ],
        ),
        migrations.AddField(
            model_name="auction",
            name="held_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="options",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="lot",
            name="reviewed_lookalikes",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="notice",
            name="default",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notices",
                to="auctions.default",
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="firm",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.firm"
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="link",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="position",
            name="account",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="position",
            name="margin_currency",
            field=models.CharField(blank=True, default="", max_length=3),
        ),
        migrations.AddField(
            model_name="position",
            name="notional",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="position",
            name="side",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="position",
            name="terms",
            field=dmsite.db.fields.OrderedTextsField(default=dict),
        ),
        migrations.AddField(
            model_name="position",
            name="value",
            field=dmsite.db.fields.ExactField(null=True),
        ),
        migrations.AddField(
            model_name="position",
            name="value_currency",
            field=models.CharField(blank=True, default="", max_length=3),
        ),
        migrations.AddField(
            model_name="positionimport",
            name="mapping",
            field=models.TextField(default="{}"),
        ),
        migrations.AlterField(
            model_name="notice",
            name="auction",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notices",
                to="auctions.auction",
            ),
        ),
        migrations.CreateModel(
            name="MissedSubmission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("arrived_at", models.DateTimeField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("unanswered", "The clearing house could not take it"),
                            ("late", "It was refused as late"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="missed_submissions",
                        to="auctions.party",
                    ),
                ),
            ],
            options={
                "ordering": ["arrived_at"],
            },
        ),
        migrations.CreateModel(
            name="IntakeIncident",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("gap", "Bids could not be taken"),
                            ("vanished", "A web process vanished"),
                            ("clock", "The clocks disagreed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("began_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(db_index=True)),
                (
                    "process",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="incidents",
                        to="auctions.webprocess",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                ("description", models.TextField(blank=True)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("sealed", models.BinaryField()),
                ("lot_contents", models.CharField(max_length=64)),
                ("added_in", models.PositiveIntegerField()),
                ("removed_in", models.PositiveIntegerField(null=True)),
                (
                    "lot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attachments",
                        to="auctions.lot",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("removed_in", None)),
                        fields=("lot", "name"),
                        name="attachment_name",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="NoticeReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="readings",
                        to="auctions.notice",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("notice", "person"), name="one_reading")],
            },
        ),
    ]
