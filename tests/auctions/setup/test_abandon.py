from datetime import timedelta

import pytest

from auctions.models import State
from auctions.portfolio.queries.positions import left_to_sell, unassigned
from dmsite.db import clock
from dmsite.errors import Conflict
from tests.auctions.console_client import WHY, do, visit
from tests.auctions.factories import House
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


def test_an_abandoned_auction_sells_nothing_and_frees_each_position_once():
    house = House(lot_count=2).open().usual_bids()
    do(house.manager, "withdraw_lot", house.auction, house.lot("2"), **WHY)
    proposal = house.close().propose()
    do(house.manager, "abandon", house.auction, **WHY)
    assert all(WHY["reason"] in house.notices(code, "abandoned")[0].body for code in "ABC")
    assert sorted(position.quantity for position in left_to_sell(house.default)) == [-300, -300, 1000, 1000]
    assert unassigned(house.default).count() == 4
    with pytest.raises(Conflict):
        release(proposal, by=house.approver)


def test_an_abandoned_auction_never_opens_or_closes():
    house = House().announce()
    do(house.manager, "abandon", house.auction, **WHY)
    assert house.open().at(clock.now() + timedelta(days=1)).auction.state == State.ABANDONED
    assert not house.auction.notices.filter(kind__in=["opened", "closed"]).exists()


def test_no_firm_ever_hears_of_an_abandoned_draft():
    house = House()
    do(house.manager, "abandon", house.auction, reason="Start again")
    assert (house.auction.notices.count(), unassigned(house.default).count()) == (0, 2)
    assert visit(house.traders["A"], "auction", house.auction).status_code == 404
