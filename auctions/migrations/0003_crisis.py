from django.db import migrations, models

import dmsite.fields


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="lot",
            name="reviewed_lookalikes",
            field=models.CharField(blank=True, default="", max_length=64),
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
            field=dmsite.fields.OrderedTextsField(default=dict),
        ),
        migrations.AddField(
            model_name="position",
            name="value",
            field=dmsite.fields.ExactField(null=True),
        ),
        migrations.AddField(
            model_name="position",
            name="value_currency",
            field=models.CharField(blank=True, default="", max_length=3),
        ),
    ]
