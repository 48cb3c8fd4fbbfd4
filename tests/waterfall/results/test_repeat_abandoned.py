"""A second auction that was abandoned can be repeated, and an unmet margin call carries over."""

from decimal import Decimal

import pytest

from auctions.parties.actions.margin_calls import call_margin
from auctions.setup.actions.lifecycle import abandon
from dmsite.errors import Conflict
from tests.auctions.console_client import REASONS, page_text_for
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from waterfall.results.actions.second_auction import start_second_auction

pytestmark = pytest.mark.django_db


def test_it_is_repeated_with_its_reduced_requirements_and_its_customers():
    house = House().admit("X", "B").open().usual_bids()
    house.submit("X", bid(1, 1, -30 * M))
    house.close().decide("fill", value="20")
    house.release()
    first = house.auction
    # A won 20%, which is 25% of the rest. B and C take half of that each.
    reduced = {"A": Decimal("8.3334"), "B": Decimal("45.8333"), "C": Decimal("45.8333"), "X": 1}
    assert house.repeat().announce().admit("Y", "C").requirements() == reduced | {"Y": 1}
    for starts_from_first in (True, False):
        abandon(house.auction, by=house.manager, **REASONS)
        assert "Start a second auction" in page_text_for(house.manager, "default", house.default)
        house.auction = start_second_auction(first if starts_from_first else house.auction, by=house.manager)
        assert house.announce().requirements() == reduced | {"Y": 1}
        assert (house.auction.follows, house.lot().margin) == (first, 8 * M)
        assert [each.quantity for each in house.lot().positions.order_by("contract")] == [800, -240]
        with pytest.raises(Conflict):
            start_second_auction(first, by=house.manager)
    house.open()
    for code in "ABCX":
        house.submit(code, bid(1, 50, -34 * M))
    result = house.close().release()
    # The first auction took 2m of the 30m in the first layers. Y did not bid, so its deposit pays the other 6m.
    assert millions_charged(result) == FIRST_LAYERS | {"defaulter margin": 18, "Y deposit": 6}


def test_an_unmet_margin_call_carries_into_the_second_auction():
    house = House("icsg").open().usual_bids()
    call_margin(house.party("C"), by=house.manager, amount=Decimal(M), reason="Thin")
    house.close().decide("fail")
    house.release()
    house.repeat().open()
    assert "must post USD 1,000,000.00" in house.notices("C", "margin")[0].body
    for code in "ABC":
        house.submit(code, bid(1, 50, -50 * M))
    result = house.close().release()
    assert result["void"] == {"C-1": "invalidated"}
    assert millions_charged(result) == FIRST_LAYERS | {"C fund": 20}
