from datetime import timedelta

import pytest

from auctions.models import Notice, State
from tests.auctions.console_client import WHY, do, read, refused, typed_time
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    return House(members="ABCD").announce()


def test_everyone_is_told_what_changed_at_one_moment_and_each_version_is_kept(house):
    do(house.manager, "change_lot", house.auction, house.lot(), min_size="5", **WHY)
    told = Notice.objects.filter(kind="changed")
    assert (told.count(), len({(each.sent_at, each.body) for each in told})) == (4, 1)
    assert "Lot 1. Minimum bid size: 5% (was none)." in told[0].body
    assert WHY["reason"] in told[0].body
    first, second = (read(house.traders["A"], "specification", house.auction, version) for version in (1, 2))
    assert "Minimum bid size 5%" in second
    assert "Minimum bid size 5%" not in first


def test_a_new_coverage_is_notified_as_new_requirements(house):
    typed = {"coverage": "120", "reason": "More cover"}
    assert "has not advised" in refused(house.manager, "change_lot", house.auction, house.lot(), **typed)
    do(house.manager, "change_lot", house.auction, house.lot(), coverage="120", **WHY)
    assert ["Lot 1: 30%" in notice.body for notice in house.notices("A", "requirement")] == [False, True]


def test_a_correction_needs_a_reason_and_must_leave_the_lot_complete(house):
    assert "required" in refused(house.manager, "change_lot", house.auction, house.lot(), min_size="5")
    assert "margin is needed" in refused(
        house.manager, "change_lot", house.auction, house.lot(), margin="", **WHY
    )


def test_the_whole_auction_can_be_put_off_before_it_opens(house):
    was, day = house.auction.opens_at, timedelta(days=1)
    times = {"opens_at": typed_time(was + day), "closes_at": typed_time(house.auction.closes_at + day)}
    do(house.manager, "times", house.auction, **times, **WHY)
    assert "Opening:" in house.notices("A", "changed")[0].body
    assert house.at(was).auction.state == State.ANNOUNCED
    assert house.at(was + day).auction.state == State.OPEN
    assert house.notices("A", "opened")
