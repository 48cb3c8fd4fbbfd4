from typing import Any

from django.db import migrations


def copy_house_resources(apps: Any, _schema_editor: Any) -> None:
    """The register starts from the latest real default in each currency."""
    defaults = apps.get_model("auctions", "Default").objects.filter(is_drill=False)
    latest = {default.currency: default for default in defaults.order_by("declared_at", "pk")}
    for currency, default in latest.items():
        amounts = {name: getattr(default, f"house_{name}") for name in ("initial", "insurance", "fund")}
        apps.get_model("members", "HouseResources").objects.get_or_create(currency=currency, defaults=amounts)


class Migration(migrations.Migration):
    dependencies = [("auctions", "0003_crisis"), ("members", "0003_crisis")]
    operations = [migrations.RunPython(copy_house_resources, migrations.RunPython.noop)]
