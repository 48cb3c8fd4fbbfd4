from datetime import timedelta

import pytest

from auctions.models import Notice
from auctions.setup.actions.lifecycle import remind_now
from dmsite.errors import Refused
from tests.auctions.console_client import REASONS, submit_ok, typed_time
from tests.auctions.factories import House, bid

pytestmark = pytest.mark.django_db


def reminded(house, minutes_left):
    house.at(house.auction.closes_at - timedelta(minutes=minutes_left))
    return sorted(Notice.objects.filter(kind="reminder").values_list("party__code", flat=True))


def test_only_firms_that_are_short_are_reminded_once_for_each_close():
    house = House(lot_count=2).open()
    house.submit("A", bid(1, 50, 0), bid(2, 50, 0))
    house.submit("B", bid(1, 50, 0), bid(2, 5, 0))
    assert reminded(house, 17) == []
    assert reminded(house, 15) == reminded(house, 5) == ["B", "C"]
    assert "requirement on lot 2." in house.notices("B", "reminder")[0].body
    assert "non-bidder" in house.notices("B", "reminder")[0].body
    house.submit("B", bid(1, 50, 0), bid(2, 50, 0))
    submit_ok(
        house.manager,
        "postpone",
        house.auction,
        until=typed_time(house.auction.closes_at + timedelta(hours=1)),
        **REASONS,
    )
    house.auction.refresh_from_db()
    assert reminded(house, 15) == ["B", "C", "C"]


def test_a_manager_reminds_at_any_time_and_the_last_reminder_still_goes():
    house = House().open()
    house.submit("A", bid(1, 50, 0))
    submit_ok(house.manager, "remind", house.auction)
    with pytest.raises(Refused, match="Wait a minute"):
        remind_now(house.auction, by=house.approver)
    assert reminded(house, 17) == ["B", "C"]
    house.submit("B", bid(1, 50, 0))
    assert reminded(house, 15) == ["B", "C", "C"]
    house.submit("C", bid(1, 50, 0))
    assert reminded(house, 5) == ["B", "C", "C"]
    with pytest.raises(Refused, match="nobody to remind"):
        remind_now(house.auction, by=house.manager)
