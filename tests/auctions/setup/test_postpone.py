from dataclasses import replace
from datetime import timedelta

import pytest

from auctions.models import AuctionState
from auctions.rules import RULEBOOKS
from tests.auctions.console_client import REASONS, page_text_for, submit_ok, submit_refused, typed_time
from tests.auctions.factories import House, bid

pytestmark = pytest.mark.django_db


def later(house, minutes):
    return {"until": typed_time(house.auction.planned_close + timedelta(minutes=minutes)), **REASONS}


def test_everyone_is_told_and_can_bid_past_the_first_close():
    house = House().open()
    submit_ok(house.manager, "postpone", house.auction, **later(house, 30))
    assert {house.notices(code, "changed")[0].subject for code in "ABC"} == {"The close has been postponed"}
    house.at(house.auction.planned_close).submit("A", bid(1, 50, 0))
    assert house.close().auction.state == AuctionState.CLOSED
    assert house.auction.closes_at - house.auction.planned_close == timedelta(minutes=30)


def test_the_close_moves_only_later_and_by_an_hour_in_all():
    house = House().open()
    submit_ok(house.manager, "postpone", house.auction, **later(house, 40))
    for minutes in (39, 40, 61):
        assert "The new close must be after" in submit_refused(
            house.manager, "postpone", house.auction, **later(house, minutes)
        )
    submit_ok(house.manager, "postpone", house.auction, **later(house, 60))
    assert "as far as it can be" in submit_refused(
        house.manager, "postpone", house.auction, **later(house, 61)
    )


def test_the_periods_in_the_texts_come_from_the_rulebook(monkeypatch):
    periods = {"max_postponement": timedelta(hours=2), "notify_winners_within": timedelta(minutes=20)}
    for key, rulebook in list(RULEBOOKS.items()):
        monkeypatch.setitem(RULEBOOKS, key, replace(rulebook, **periods))
    house = House().open()
    assert "within 20 minutes of the close" in house.notices("A", "circular")[0].body
    assert "can move by 2 hours in all" in page_text_for(house.manager, "postpone", house.auction)
    submit_ok(house.manager, "postpone", house.auction, **later(house, 120))
