from decimal import Decimal

import pytest

from members.resources.actions import set_house_resources
from tests.auctions.console_client import REASONS, page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House, M, millions_charged

pytestmark = pytest.mark.django_db


def test_changed_resources_costs_and_gains_reach_the_result():
    house = House().open().usual_bids().close()
    set_house_resources(
        "USD", by=house.manager, reason="Insured", initial=Decimal(5 * M), insurance=Decimal(M)
    )
    submit_ok(
        house.manager,
        "change_resources",
        house.default,
        defaulter_margin="7,000,000",
        from_register="on",
        **REASONS,
    )
    submit_ok(
        house.manager, "add_cost", house.default, description="Hedge", amount="9,000,000", direction="cost"
    )
    submit_ok(
        house.manager, "add_cost", house.default, description="Refund", amount="2,000,000", direction="gain"
    )
    assert "USD 7,000,000.00 of it is not charged yet" in page_text_for(
        house.manager, "default", house.default
    )
    # 12m + 9m − 2m = 19m: 7 + 5 + 5 + 1, and 1 from C, the subordinate bidder.
    assert millions_charged(house.release()) == {
        "defaulter margin": 7,
        "defaulter fund": 5,
        "house initial": 5,
        "house insurance": 1,
        "C fund": 1,
    }
    assert "they are fixed" in submit_refused(house.manager, "change_resources", house.default, **REASONS)


def test_a_cost_needs_a_positive_amount_in_the_defaults_currency():
    house = House()
    for amount, error in {"-5": "above 0", "0.005": "at most 2 decimals", "€5": "USD"}.items():
        typed = {"description": "Hedge", "amount": amount, "direction": "gain"}
        assert error in submit_refused(house.manager, "add_cost", house.default, **typed)
