from datetime import timedelta

import pytest

from auctions.models import AuctionState, Notice
from tests.auctions.console_client import REASONS, page_text_for, submit_ok, submit_refused, typed_time
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    return House(members="ABCD").announce()


def test_everyone_is_told_what_changed_at_one_moment_and_each_version_is_kept(house):
    submit_ok(house.manager, "change_lot", house.auction, house.lot(), min_size="5", **REASONS)
    told = Notice.objects.filter(kind="changed")
    assert (told.count(), len({(each.sent_at, each.body) for each in told})) == (4, 1)
    assert "Lot 1. Minimum bid size: 5% (was none)." in told[0].body
    assert REASONS["reason"] in told[0].body
    first, second = (
        page_text_for(house.traders["A"], "specification", house.auction, version) for version in (1, 2)
    )
    assert "Minimum bid size 5%" in second
    assert "Minimum bid size 5%" not in first


def test_a_new_coverage_is_notified_as_new_requirements(house):
    typed = {"coverage": "120", "reason": "More cover"}
    assert "has not advised" in submit_refused(
        house.manager, "change_lot", house.auction, house.lot(), **typed
    )
    submit_ok(house.manager, "change_lot", house.auction, house.lot(), coverage="120", **REASONS)
    assert ["Lot 1: 30%" in notice.body for notice in house.notices("A", "requirement")] == [False, True]


def test_a_correction_needs_a_reason_and_must_leave_the_lot_complete(house):
    assert "required" in submit_refused(house.manager, "change_lot", house.auction, house.lot(), min_size="5")
    assert "margin is needed" in submit_refused(
        house.manager, "change_lot", house.auction, house.lot(), margin="", **REASONS
    )


def test_the_whole_auction_can_be_put_off_before_it_opens(house):
    was, day = house.auction.opens_at, timedelta(days=1)
    times = {"opens_at": typed_time(was + day), "closes_at": typed_time(house.auction.closes_at + day)}
    submit_ok(house.manager, "times", house.auction, **times, **REASONS)
    assert "Opening:" in house.notices("A", "changed")[0].body
    assert house.at(was).auction.state == AuctionState.ANNOUNCED
    assert house.at(was + day).auction.state == AuctionState.OPEN
    assert house.notices("A", "opened")
