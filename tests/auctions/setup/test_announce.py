from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.models import AuctionState, Notice
from auctions.setup.actions.lots import add_lot
from dmsite.db import clock
from tests.auctions.console_client import (
    REASONS,
    get_page,
    page_text_for,
    press_button,
    submit_ok,
    submit_refused,
    typed_time,
)
from tests.auctions.factories import House, M
from tests.members import factories as register

pytestmark = pytest.mark.django_db


def set_times(house, minutes_ahead, **typed):
    opens_at = clock.now() + timedelta(minutes=minutes_ahead)
    times = {"opens_at": typed_time(opens_at), "closes_at": typed_time(opens_at + timedelta(hours=1))}
    submit_ok(house.manager, "times", house.auction, **times, **typed)


def test_everyone_gets_the_circular_at_one_moment_and_its_own_requirement_alone():
    house = House().register("A", fund=Decimal(60 * M)).specify(coverage=Decimal(150))
    assert get_page(house.traders["A"], "auction", house.auction).status_code == 404
    set_times(house, 120, circular="Call the desk with questions.")
    submit_ok(house.manager, "announce", house.auction, **REASONS)
    circulars = Notice.objects.filter(kind="circular")
    assert (circulars.count(), len({(each.sent_at, each.body) for each in circulars})) == (3, 1)
    assert "Call the desk" in circulars[0].body
    # 150% by funds of 60m, 20m and 20m.
    assert house.requirements() == {"A": 90, "B": 30, "C": 30}
    (notice,) = house.notices("B", "requirement")
    assert "Lot 1: 30%" in notice.body
    assert "90" not in notice.body
    assert "90" in page_text_for(house.manager, "requirement", house.auction, house.party("A"), house.lot())


def test_the_checklist_names_every_blocker_and_holds_the_announcement_back():
    house = House("iceu-2020", lot_count=0)
    assert "There are no lots" in page_text_for(house.manager, "auction", house.auction)
    add_lot(house.auction, by=house.manager)
    house.register("C", currency="EUR")
    assert "Bank C" in page_text_for(house.manager, "parties", house.auction)
    refusal = submit_refused(house.manager, "announce", house.auction, **REASONS)
    for blocker in ("no positions", "margin is needed", "group is needed", "not been set", "Bank C in USD"):
        assert blocker in refusal


@pytest.mark.parametrize("rulebook", ["icc-2019", "icc-2023"])
def test_icc_gives_an_hours_notice_counted_from_the_announcement(rulebook):
    house = House(rulebook)
    set_times(house, 65)
    clock.move_to(clock.now() + timedelta(minutes=6))
    assert "at least 60 minutes' notice" in submit_refused(
        house.manager, "announce", house.auction, **REASONS
    )
    set_times(house, 65)
    submit_ok(house.manager, "announce", house.auction, **REASONS)
    sooner = typed_time(clock.now() + timedelta(minutes=30))
    assert "at least 60 minutes' notice" in submit_refused(
        house.manager, "times", house.auction, opens_at=sooner, **REASONS
    )


def test_elsewhere_bidding_can_open_at_once_but_never_before_the_announcement():
    house = House("icsg")
    set_times(house, -5)
    submit_ok(house.manager, "announce", house.auction, **REASONS)
    house.at(clock.now())
    assert (house.auction.state, house.auction.opens_at) == (AuctionState.OPEN, house.auction.announced_at)


def test_a_draft_follows_the_register_and_an_announced_auction_does_not():
    house = House(members="ABCD", other_losses=38 * M).register("D", is_active=False)
    register.member("E")
    house.announce().register("C", fund=Decimal(1), name="Renamed").register("E", is_active=False)
    register.member("F")
    assert "Renamed" not in page_text_for(house.manager, "parties", house.auction)
    assert house.requirements() == dict.fromkeys("ABCE", 25)
    # 38m + 12m − 30m takes all of the 20m that E, which did not bid, had at the announcement.
    assert house.open().usual_bids().close().release()["charges"]["E"]["fund"] == "20000000.00"


def test_liquidity_groups_match_whatever_their_case():
    house = House("iceu-2020").specify(group="Energy")
    house.register("A", margins={"energy": "300"}).register("B", margins={"ENERGY": "100"})
    assert house.announce().requirements() == {"A": 75, "B": 25}


def test_a_default_has_any_number_of_drafts():
    house = House()
    assert "Before you announce" in press_button(house.manager, "draft_auction", house.default)
    assert [auction.number for auction in house.default.auctions.all()] == [1, 2]


@pytest.mark.parametrize(("minutes_ahead", "warns"), [(-30, True), (30, False)])
def test_an_opening_that_has_passed_is_pointed_out_before_the_announcement(minutes_ahead, warns):
    house = House("icsg")
    set_times(house, minutes_ahead)
    for page in ("auction", "announce"):
        assert ("as soon as you announce" in page_text_for(house.manager, page, house.auction)) == warns


def test_the_checklist_names_a_liquidity_group_that_no_member_has():
    house = House("iceu-2020").specify(group="rtaes")
    hint = "No member has a margin in the liquidity group “rtaes”. The members' groups are: rates."
    assert hint in page_text_for(house.manager, "auction", house.auction)
    assert "No member has" not in page_text_for(
        house.manager, "auction", house.specify(group="Rates").auction
    )
