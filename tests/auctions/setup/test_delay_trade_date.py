from datetime import date

import pytest

from tests.auctions.console_client import REASONS, submit_ok, submit_refused
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


def test_the_trade_date_moves_later_for_everyone_and_the_bids_stand():
    house = House().specify(trade_date=date(2090, 3, 1)).open().usual_bids().close()
    house.propose()
    page = (house.manager, "delay_trade_date", house.auction, house.lot())
    assert "must be after 1 Mar 2090" in submit_refused(*page, trade_date="2090-03-01", **REASONS)
    submit_ok(*page, trade_date="2090-03-04", **REASONS)
    assert "Trade date: 4 Mar 2090 (was 1 Mar 2090)" in house.notices("C", "changed")[0].body
    house.auction.refresh_from_db()
    assert not house.auction.proposed_at
    assert house.release()["lots"]["1"]["outcome"] == "cleared"
