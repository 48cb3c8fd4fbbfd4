from datetime import timedelta

import pytest

from auctions.models import AuctionState
from auctions.portfolio.queries.positions import unassigned_positions, unsold_positions
from dmsite.db import clock
from dmsite.errors import Conflict
from tests.auctions.console_client import REASONS, get_page, submit_ok
from tests.auctions.factories import House
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


def test_an_abandoned_auction_sells_nothing_and_frees_each_position_once():
    house = House(lot_count=2).open().usual_bids()
    submit_ok(house.manager, "withdraw_lot", house.auction, house.lot("2"), **REASONS)
    proposal = house.close().propose()
    submit_ok(house.manager, "abandon", house.auction, **REASONS)
    assert all(REASONS["reason"] in house.notices(code, "abandoned")[0].body for code in "ABC")
    assert sorted(position.quantity for position in unsold_positions(house.default)) == [
        -300,
        -300,
        1000,
        1000,
    ]
    assert unassigned_positions(house.default).count() == 4
    with pytest.raises(Conflict):
        release(proposal, by=house.approver)


def test_an_abandoned_auction_never_opens_or_closes():
    house = House().announce()
    submit_ok(house.manager, "abandon", house.auction, **REASONS)
    assert house.open().at(clock.now() + timedelta(days=1)).auction.state == AuctionState.ABANDONED
    assert not house.auction.notices.filter(kind__in=["opened", "closed"]).exists()


def test_no_firm_ever_hears_of_an_abandoned_draft():
    house = House()
    submit_ok(house.manager, "abandon", house.auction, reason="Start again")
    assert (house.auction.notices.count(), unassigned_positions(house.default).count()) == (0, 2)
    assert get_page(house.traders["A"], "auction", house.auction).status_code == 404
