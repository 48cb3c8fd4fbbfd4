from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from auctions import preconditions
from auctions.parties.actions.terms import ask_excusal
from auctions.rules import RULEBOOKS
from auctions.rules.deadlines import excusal_deadline
from auctions.setup.actions.withdrawals import withdraw_contracts
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from tests.auctions.console_client import REASONS, page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db
MONDAY, TUESDAY, FRIDAY, NEXT_MONDAY = 7, 8, 11, 14


def on(day, hour, minute=0):
    return datetime(2030, 1, day, hour, minute, tzinfo=UTC)


def ask(house, code="A", ground="law"):
    return ask_excusal(
        house.party(code), by=house.traders[code], lot=house.lot(), ground=ground, reason="Sanctions"
    )


def test_a_granted_request_ends_one_requirement_and_raises_no_other():
    house = House(members="ABCD").announce()
    request = ask(house, "D")
    with pytest.raises(Conflict, match="awaiting its answer"):
        ask(house, "D")
    assert "Bank D asks to be excused from lot 1" in page_text_for(house.manager, "home")
    submit_ok(house.manager, "answer_excusal", house.auction, request, answer="grant", reason="Agreed")
    assert house.requirements() == dict.fromkeys("ABC", 25)
    assert "Lot 1: none" in house.notices("D", "requirement")[-1].body
    assert len(house.notices("A", "requirement")) == 1
    assert "come to 75%" in page_text_for(house.manager, "parties", house.auction)
    assert "already been granted" in submit_refused(
        house.manager, "answer_excusal", house.auction, request, answer="refuse", **REASONS
    )
    assert house.open().usual_bids().close().release()["non_bidders"] == []


def test_a_refused_request_leaves_the_requirement():
    house = House(members="ABCD").announce()
    submit_ok(
        house.manager, "answer_excusal", house.auction, ask(house), answer="refuse", reason="No such law"
    )
    assert house.requirements()["A"] == 25
    assert "is refused.\n\nReason: No such law" in house.notices("A", "excusal")[0].body
    assert "Answer: No such law" in page_text_for(house.manager, "party", house.auction, house.party("A"))


@pytest.mark.parametrize(
    ("rulebook", "grounds", "deadline"),
    [
        ("icc-2019", {"law", "sovereign"}, on(MONDAY, 22)),
        ("icc-2023", {"law", "sovereign", "capability"}, on(MONDAY, 22)),
        ("icsg", {"law", "agreed"}, on(MONDAY, 22)),
        ("iceu-original", {"law", "agreed"}, on(MONDAY, 22)),
        ("iceu-2020", {"law", "agreed"}, on(MONDAY, 11)),
    ],
)
def test_each_rulebook_has_its_own_grounds_and_deadline(rulebook, grounds, deadline):
    house = House(rulebook, members="ABCD")
    # Announced on Monday at 10:00, to open a day later.
    clock.move_to(on(MONDAY, 10))
    house.announce()
    clock.move_to(deadline - timedelta(minutes=1))
    for code, ground in zip("ABC", sorted(grounds), strict=False):
        assert ask(house, code, ground).is_pending
    for ground in {"law", "sovereign", "capability", "agreed"} - grounds:
        with pytest.raises(Refused, match="no ground under"):
            ask(house, "D", ground)
    clock.move_to(deadline + timedelta(minutes=1))
    with pytest.raises(Conflict, match="time to ask for excusal ended"):
        ask(house, "D")


@pytest.mark.parametrize(
    ("announced", "opens", "zone", "deadline"),
    [
        (on(MONDAY, 10), on(TUESDAY, 1), "UTC", on(MONDAY, 13)),  # Exactly 15 hours: 12 before the opening.
        (on(MONDAY, 10), on(MONDAY, 20), "UTC", on(MONDAY, 13)),
        (on(MONDAY, 10), on(MONDAY, 12), "UTC", on(MONDAY, 12)),  # The opening comes first.
        (on(MONDAY, 6), on(MONDAY, 20), "UTC", on(MONDAY, 12)),  # Counted from 09:00.
        (on(MONDAY, 23), on(TUESDAY, 13), "UTC", on(TUESDAY, 12)),
        (on(FRIDAY, 16), on(FRIDAY + 1, 6), "UTC", on(FRIDAY + 1, 6)),  # They would run into Monday.
        (on(NEXT_MONDAY - 1, 23), on(NEXT_MONDAY, 13), "UTC", on(NEXT_MONDAY, 12)),
        (on(MONDAY, 10), on(MONDAY, 20), "America/New_York", on(MONDAY, 17)),  # 09:00 there is 14:00.
    ],
)
def test_on_short_notice_icc_allows_three_business_hours(announced, opens, zone, deadline):
    rulebook = RULEBOOKS["icc-2023"]
    assert excusal_deadline(rulebook, announced_at=announced, opens_at=opens, zone=ZoneInfo(zone)) == deadline


def test_under_iceu_2020_changed_contracts_start_the_hour_again():
    house = House("iceu-2020")
    clock.move_to(on(MONDAY, 10))
    house.announce()
    clock.move_to(on(MONDAY, 15))
    withdraw_contracts(house.lot(), {house.lot().positions.first().pk: 1}, by=house.manager, **REASONS)
    assert on(MONDAY, 16) <= preconditions.excusal_request_deadline(house.auction) < on(MONDAY, 16, 1)


def test_the_time_to_ask_never_runs_past_the_close():
    house = House("iceu-2020").announce(notice=timedelta(minutes=-100))
    assert house.auction.closes_at < house.auction.announced_at + timedelta(hours=1)
    page = page_text_for(house.traders["A"], "auction", house.auction)
    assert f"ask to be excused until {clock.format_time(house.auction.closes_at)}" in page
