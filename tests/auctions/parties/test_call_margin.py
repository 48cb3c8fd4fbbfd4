import pytest

from tests.auctions.console_client import page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    house = House("iceu-original").open().usual_bids()
    submit_ok(
        house.manager,
        "call_margin",
        house.auction,
        house.party("A"),
        amount="2,000,000",
        reason="Near its limit",
    )
    return house


def test_until_the_margin_comes_a_firms_bids_count_for_nothing_and_its_requirement_stands(house):
    assert "USD 2,000,000.00 of additional margin" in house.notices("A", "margin")[0].body
    assert "Margin due" in page_text_for(house.manager, "auction", house.auction)
    assert house.short() == {"A"}
    result = house.close().release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == ("-30000000.00", ["A"])


def test_margin_that_is_recorded_after_the_close_brings_the_bids_back(house):
    house.close().propose()
    page = (house.manager, "lift_margin_call", house.auction, house.party("A"))
    submit_ok(*page, reason="Received before the close, wire 9")
    assert "No additional margin is due" in submit_refused(*page, reason="Again")
    result = house.release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == ("-12000000.00", [])
