from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from auctions.models import Default
from auctions.setup.actions.defaults import declare_default
from members.models import HouseResources
from tests.auctions.console_client import page_text_for, submit_ok, submit_refused
from tests.members import factories as register
from tests.members.helpers import audit_details

pytestmark = pytest.mark.django_db
COOLING = {
    "cooling_days": "20",
    "cooling_longest_days": "90",
    "cooling_multiple": "2.5",
    "reason": "The rules",
}


def declare(manager, firm, **more):
    return declare_default(by=manager, defaulter=firm, rulebook="icsg", **more)


def test_the_resources_are_entered_once_and_serve_every_default_in_their_currency():
    manager, first, second = register.person(), register.member("F"), register.member("G")
    in_euros = register.member("H", currency="EUR")
    assert "USD Not entered" in page_text_for(manager, "house_resources")
    submit_ok(manager, "change_house_resources", "USD", initial_contribution="5,000,000", fund="7", **COOLING)
    page = page_text_for(manager, "house_resources")
    assert (
        "USD 5,000,000.00 0.00 7.00 20 days after the latest default, and at most 90 after the first" in page
    )
    assert "at most 2.5 × its assessment" in page
    assert audit_details("house_resources.changed")[0]["before"]["initial"] == "0"

    declare(manager, first)
    submit_ok(manager, "change_house_resources", "USD", fund="9", reason="Topped up")
    declare(manager, second)
    declare(manager, in_euros)
    figures = list(Default.objects.order_by("pk").values_list("house_initial", "house_fund"))
    assert figures == [(5_000_000, 7), (5_000_000, 9), (0, 0)]
    assert HouseResources.objects.get().cooling_multiple == Decimal("2.5")


def test_a_drills_own_figures_stay_out_of_the_register():
    manager = register.person()
    submit_ok(manager, "change_house_resources", "USD", initial_contribution="5", fund="7", reason="Set")
    drill = declare(manager, register.member("F"), is_drill=True, house_fund=Decimal(1))
    assert (drill.house_initial, drill.house_fund, HouseResources.objects.get().fund) == (5, 1, 7)


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({"fund": "-1"}, "cannot be negative"),
        ({"insurance": "0.001"}, "at most 2 decimals"),
        ({"cooling_multiple": ""}, "needs all three figures"),
        ({"cooling_days": "0"}, "from 1 to"),
        ({"cooling_longest_days": "19"}, "from 20 to"),
        ({"cooling_multiple": "0"}, "above 0"),
    ],
)
def test_bad_figures_are_refused(typed, error):
    assert error in submit_refused(register.person(), "change_house_resources", "USD", **COOLING | typed)
    assert not HouseResources.objects.exists()


def test_an_upgrade_starts_from_the_latest_real_default_in_each_currency():
    manager = register.person()
    for code, currency, fund, is_drill in (
        ("E", "EUR", 1, False),
        ("F", "USD", 2, False),
        ("G", "USD", 3, False),
        ("H", "USD", 4, True),
    ):
        declare(
            manager, register.member(code, currency=currency), house_fund=Decimal(fund), is_drill=is_drill
        )
    HouseResources.objects.all().delete()
    import_module("auctions.migrations.0003_crisis").copy_house_resources(apps, None)
    assert dict(HouseResources.objects.values_list("currency", "fund")) == {"EUR": 1, "USD": 3}
