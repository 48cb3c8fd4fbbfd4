import uuid
from decimal import Decimal
from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import dmsite.db.fields


def copy_house_resources(apps: Any, _schema_editor: Any) -> None:
    """The register starts from the latest real default in each currency."""
    defaults = apps.get_model("auctions", "Default").objects.filter(is_drill=False)
    latest = {default.currency: default for default in defaults.order_by("declared_at", "pk")}
    for currency, default in latest.items():
        amounts = {name: getattr(default, f"house_{name}") for name in ("initial", "insurance", "fund")}
        apps.get_model("members", "HouseResources").objects.get_or_create(currency=currency, defaults=amounts)


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0002_append_only"),
        ("members", "0003_crisis"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Declaration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("asked_at", models.DateTimeField()),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting an answer"),
                            ("granted", "Granted"),
                            ("refused", "Refused"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("answered_at", models.DateTimeField(null=True)),
                ("answer", models.TextField(blank=True)),
                ("rulebook_id", models.CharField(max_length=40)),
                ("specific_wwr", models.BooleanField(default=False)),
                ("defaulter_margin", dmsite.db.fields.ExactField(null=True)),
                ("defaulter_fund", dmsite.db.fields.ExactField(null=True)),
                ("other_losses", dmsite.db.fields.ExactField(null=True)),
                ("grounds", models.TextField()),
                ("authorised_by", models.TextField()),
                ("regulator_told_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("closes_at", models.DateTimeField()),
                ("held_at", models.DateTimeField()),
                ("causes", models.JSONField()),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("reopened", "Bidding was reopened"),
                            ("went_ahead", "The clearing house went ahead"),
                            ("lapsed", "The clock came back to before the close"),
                        ],
                        max_length=10,
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="HoldProposal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("asked_at", models.DateTimeField()),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting an answer"),
                            ("granted", "Granted"),
                            ("refused", "Refused"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("answered_at", models.DateTimeField(null=True)),
                ("answer", models.TextField(blank=True)),
                ("until", models.DateTimeField(null=True)),
                ("reason", models.TextField()),
                ("overrun_reason", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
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
            ],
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
            ],
            options={
                "ordering": ["arrived_at"],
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
            ],
        ),
        migrations.CreateModel(
            name="PortingOffer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("offered_at", models.DateTimeField()),
                ("deadline", models.DateTimeField()),
                ("margin", dmsite.db.fields.ExactField()),
                ("contents", models.CharField(max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Awaiting an answer"),
                            ("accepted", "Accepted"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True)),
                ("reason", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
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
            model_name="cost",
            name="charged_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="cost",
            name="concerns",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="auctions.auction",
            ),
        ),
        migrations.AddField(
            model_name="cost",
            name="hedge_trade",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="cost",
            name="idempotency_key",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="lot",
            name="reviewed_lookalikes",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="lot",
            name="weighed_contents",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="lot",
            name="weights",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="lotterm",
            name="waiver",
            field=models.CharField(
                blank=True,
                choices=[
                    ("no_notice", "The firm could not see the lot in time for the rulebook's notice."),
                    (
                        "bids_set_aside",
                        "The firm's bids stopped counting too close to the close for it to bid again.",
                    ),
                    ("late_margin_call", "Additional margin was called too close to the close."),
                    (
                        "late_ruling",
                        "The firm was told too close to the close that its bids would count after all.",
                    ),
                    ("outage", "An outage at the clearing house kept the firm's bids out."),
                    (
                        "no_trader",
                        "The clearing house had removed the firm's traders, or had not approved one in time.",
                    ),
                ],
                default="",
                max_length=20,
            ),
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
            },
        ),
        migrations.CreateModel(
            name="CustomerAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.TextField()),
                ("name", models.TextField()),
                ("margin", dmsite.db.fields.ExactField(default=Decimal("0"))),
                ("ported_at", models.DateTimeField(null=True)),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accounts",
                        to="auctions.default",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="AccountLabel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("label", models.TextField(blank=True)),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="account_labels",
                        to="auctions.default",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="labels",
                        to="auctions.customeraccount",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="cost",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="costs",
                to="auctions.customeraccount",
            ),
        ),
        migrations.AddConstraint(
            model_name="cost",
            constraint=models.UniqueConstraint(
                condition=models.Q(("idempotency_key", ""), _negated=True),
                fields=("default", "idempotency_key"),
                name="one_cost_a_key",
            ),
        ),
        migrations.AddField(
            model_name="declaration",
            name="answered_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="declaration",
            name="asked_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="declaration",
            name="default",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="declaration",
                to="auctions.default",
            ),
        ),
        migrations.AddField(
            model_name="declaration",
            name="defaulter",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.firm"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="auction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="holds", to="auctions.auction"
            ),
        ),
        migrations.AddField(
            model_name="holdproposal",
            name="answered_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="holdproposal",
            name="asked_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="holdproposal",
            name="hold",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="proposals", to="auctions.hold"
            ),
        ),
        migrations.AddField(
            model_name="holdproposal",
            name="named",
            field=models.ManyToManyField(related_name="+", to="auctions.party"),
        ),
        migrations.AddField(
            model_name="missedsubmission",
            name="party",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="missed_submissions",
                to="auctions.party",
            ),
        ),
        migrations.AddField(
            model_name="noticereading",
            name="notice",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="readings", to="auctions.notice"
            ),
        ),
        migrations.AddField(
            model_name="noticereading",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="portingoffer",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="offers",
                to="auctions.customeraccount",
            ),
        ),
        migrations.AddField(
            model_name="portingoffer",
            name="ended_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="portingoffer",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.firm"
            ),
        ),
        migrations.AddField(
            model_name="portingoffer",
            name="offered_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="ported",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="positions",
                to="auctions.portingoffer",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("ported", None), models.Q(("lot", None), ("sale", None)), _connector="OR"
                ),
                name="ported_or_kept",
            ),
        ),
        migrations.AddField(
            model_name="intakeincident",
            name="process",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="incidents",
                to="auctions.webprocess",
            ),
        ),
        migrations.AddConstraint(
            model_name="attachment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("removed_in", None)), fields=("lot", "name"), name="attachment_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="customeraccount",
            constraint=models.UniqueConstraint(fields=("default", "code"), name="customer_account_code"),
        ),
        migrations.AddConstraint(
            model_name="customeraccount",
            constraint=models.UniqueConstraint(fields=("default", "name"), name="customer_account_name"),
        ),
        migrations.AddConstraint(
            model_name="accountlabel",
            constraint=models.UniqueConstraint(fields=("default", "label"), name="account_label"),
        ),
        migrations.AddConstraint(
            model_name="declaration",
            constraint=models.UniqueConstraint(
                condition=models.Q(("standing", "pending")),
                fields=("defaulter",),
                name="one_pending_declaration",
            ),
        ),
        migrations.AddConstraint(
            model_name="noticereading",
            constraint=models.UniqueConstraint(fields=("notice", "person"), name="one_reading"),
        ),
        migrations.AddConstraint(
            model_name="portingoffer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["open", "accepted"])),
                fields=("account",),
                name="one_offer_an_account",
            ),
        ),
        migrations.RunPython(copy_house_resources, migrations.RunPython.noop),
    ]
