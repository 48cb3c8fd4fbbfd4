"""A trade date is never before the day of the close."""

from datetime import date, datetime, time, timedelta

import pytest
from django.utils import timezone

from auctions.setup.actions import lifecycle, lots
from dmsite.db import clock
from dmsite.errors import Refused
from tests.auctions.closing.factories import hold, reopen
from tests.auctions.console_client import submit_refused
from tests.auctions.factories import NO_COMMITTEE, House
from tests.waterfall.reports.helpers import csv_records

pytestmark = pytest.mark.django_db


def set_close(house, day, at=time(23, 30)):
    closes_at = timezone.make_aware(datetime.combine(day, at))
    times = {"opens_at": closes_at - timedelta(hours=2), "closes_at": closes_at}
    lots.set_times(house.auction, by=house.manager, reason="Why", not_practicable=NO_COMMITTEE, **times)
    return house


@pytest.fixture
def day():
    return timezone.localdate(clock.now()) + timedelta(days=3)


def announced(day):
    house = set_close(House(), day).specify(trade_date=day)
    lifecycle.announce(house.auction, by=house.manager, not_practicable=NO_COMMITTEE)
    return house


def test_a_date_before_today_or_before_the_close_is_refused(day):
    house = House()
    refusal = submit_refused(house.manager, "change_lot", house.auction, house.lot(), trade_date="2001-01-01")
    assert "The trade date cannot be before today" in refusal
    with pytest.raises(Refused, match="cannot be before the day of the close"):
        set_close(house, day).specify(trade_date=day - timedelta(days=1))


def test_a_draft_whose_close_has_passed_its_trade_date_cannot_be_announced(day):
    house = set_close(House().specify(trade_date=day), day + timedelta(days=1))
    with pytest.raises(Refused, match="Lot 1: The trade date cannot be before the day of the close"):
        lifecycle.announce(house.auction, by=house.manager, not_practicable=NO_COMMITTEE)


def test_new_times_move_the_trade_date_and_tell_everyone(day):
    later = day + timedelta(days=2)
    house = set_close(announced(day), later)
    assert house.lot().trade_date == later
    assert f"Lot 1. Trade date: {later.day} {later:%b %Y}" in house.party("A").notices.latest("pk").body


def test_a_postponement_past_midnight_moves_the_date_in_the_trade_file(day):
    house = announced(day).open().usual_bids()
    until = house.auction.closes_at + timedelta(minutes=45)
    lifecycle.postpone_close(
        house.auction, by=house.manager, until=until, reason="Why", not_practicable=NO_COMMITTEE
    )
    assert house.lot().trade_date == day + timedelta(days=1)
    house.close().release()
    assert {row["trade_date"] for row in csv_records(house, house.manager, "trades.csv")} == {
        str(day + timedelta(days=1))
    }


def test_bidding_that_is_reopened_past_midnight_moves_the_date_and_tells_everyone(day):
    house, later = hold(announced(day).open().usual_bids()), day + timedelta(days=1)
    reopen(house, house.auction.closes_at + timedelta(minutes=45))
    assert f"Lot 1. Trade date: {later.day} {later:%b %Y}" in house.notices("A", "changed")[-1].body
    house.close().release()
    assert {row["trade_date"] for row in csv_records(house, house.manager, "trades.csv")} == {str(later)}


def test_a_date_that_an_earlier_release_accepted_does_not_reach_the_trade_file(day):
    house = announced(day).open().usual_bids().close()
    house.auction.lots.update(trade_date=date(2001, 1, 1))
    house.release()
    assert {row["trade_date"] for row in csv_records(house, house.manager, "trades.csv")} == {str(day)}
