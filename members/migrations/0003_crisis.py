from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import dmsite.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("members", "0002_append_only"),
    ]

    operations = [
        migrations.CreateModel(
            name="HouseResources",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3, unique=True)),
                ("initial", dmsite.db.fields.ExactField(default=Decimal("0"))),
                ("insurance", dmsite.db.fields.ExactField(default=Decimal("0"))),
                ("fund", dmsite.db.fields.ExactField(default=Decimal("0"))),
                ("cooling_days", models.PositiveIntegerField(null=True)),
                ("cooling_longest_days", models.PositiveIntegerField(null=True)),
                ("cooling_multiple", dmsite.db.fields.ExactField(null=True)),
            ],
            options={
                "ordering": ["currency"],
            },
        ),
        migrations.AddField(
            model_name="accesschange",
            name="lent_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.firm"
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="lent_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lent_people",
                to="members.firm",
            ),
        ),
        migrations.CreateModel(
            name="InvitationBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("source", models.TextField()),
                ("asked_at", models.DateTimeField()),
                (
                    "asked_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="accesschange",
            name="batch",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invitations",
                to="members.invitationbatch",
            ),
        ),
    ]
