"""The book stays sealed until the queues are empty, nothing holds the close and every request has its answer."""

from decimal import Decimal

import pytest

from auctions.bidding.actions import mistakes
from auctions.case import build_case
from auctions.closing import causes
from auctions.models import WebProcess
from auctions.models.bidding import EncryptedModel
from auctions.parties.actions import terms
from dmsite.db import clock
from dmsite.errors import Conflict
from dmsite.runtime import scheduler
from tests.api.client import api_client
from tests.auctions.closing.factories import (
    SECOND,
    go_ahead,
    hold,
    incident,
    missed,
    two_bidders,
    web_process,
)
from tests.auctions.console_client import get_page, page_text_for, submit_ok
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.members.helpers import audit_details
from tests.waterfall.drills.factories import Drill, case_bid, small_case
from waterfall.cases import latest_statement
from waterfall.desk.actions import clear_lots

pytestmark = pytest.mark.django_db


def api_state(house, person=None):
    body = api_client(person or house.traders["A"], house.auction).get().json()
    assert body["default"] == house.default.pk
    return body["state"], body["held"]


def test_the_book_waits_for_the_slowest_queue():
    house = two_bidders()
    web_process(house.auction)
    slow = web_process(house.auction, answered_to=house.auction.closes_at - SECOND)
    house.close()
    assert not house.auction.is_book_open
    assert api_state(house) == ("closed", False)
    assert "every submission that arrived before the close" in page_text_for(
        house.manager, "close", house.auction
    )
    WebProcess.objects.filter(pk=slow.pk).update(answered_to=house.auction.closes_at)
    assert house.at(clock.now()).auction.is_book_open


@pytest.mark.parametrize(
    ("kind", "began", "ended", "told"),
    [
        ("gap", -60, -54, "Bids could not be taken for 6 seconds from"),
        ("gap", -60, -55, None),
        ("gap", -400, -301, None),
        ("gap", 1, 30, None),
        ("vanished", -30, -15, "A web process stopped without warning"),
        ("clock", -5, 3, "clocks disagreed"),
    ],
)
def test_what_holds_a_close_and_who_is_told(kind, began, ended, told):
    house = two_bidders()
    incident(house.auction, began, ended, kind)
    house.close().at(house.auction.closes_at + 40 * SECOND)
    assert api_state(house) == api_state(house, house.manager) == ("closed", bool(told))
    assert house.auction.is_book_open == (not told)
    notices = house.auction.notices.filter(kind="held")
    assert sorted(notice.party.code if notice.party else notice.role for notice in notices) == (
        [*"ABCD", "manager"] if told else []
    )
    assert all(told in notice.body for notice in notices)


def test_another_cause_holds_the_close_even_after_managers_went_ahead(monkeypatch):
    house = hold(two_bidders())
    monkeypatch.setattr(causes, "FINDERS", [*causes.FINDERS, lambda *_: {"flood": "The cellar is flooded."}])
    go_ahead(house, named="D")
    assert api_state(house) == ("closed", True)
    assert "The cellar is flooded." in house.notices("A", "held")[-1].body
    assert go_ahead(house).auction.is_book_open
    assert house.requirements() == {"A": 25, "B": 25}


@pytest.mark.parametrize("is_held", [True, False])
def test_nobody_at_the_clearing_house_reads_a_bid_while_the_book_is_sealed(is_held, monkeypatch):
    house = two_bidders()
    house.default.is_drill = True  # Only a drill has the drill report.
    house.default.save()
    if is_held:
        hold(house)
    else:
        web_process(house.auction, answered_to=house.auction.closes_at - SECOND)
        house.close()
    auction = house.auction
    monkeypatch.setattr(EncryptedModel, "decrypt_content", lambda *_: pytest.fail("A bid was decrypted"))
    scheduler.run_due_jobs()
    clear_lots(auction)
    for person in (house.manager, house.committee):
        for page in [
            "auction",
            "desk",
            "scenarios",
            "propose",
            "proposal",
            "result",
            "drill_report",
            "parties",
            "close",
        ]:
            assert get_page(person, page, auction).status_code in (200, 302, 403, 404), page
        for route in ("/result", "/case", "/submission"):
            assert api_client(person, auction).get(route).status_code in (403, 404, 409), route
    assert "stay sealed" in page_text_for(house.manager, "desk", auction)
    for refused in (
        house.propose,
        lambda: house.decide("excluded", "A-1"),
        lambda: build_case(auction, with_bids=True),
        lambda: mistakes.report_mistake(
            house.party("A"), by=house.traders["A"], bid_number=1, explanation="Slip"
        ),
    ):
        with pytest.raises(Conflict, match="sealed"):
            refused()
    assert not audit_details("book.opened")


def test_an_unanswered_request_to_be_excused_keeps_the_book_sealed():
    house = House(other_losses=42 * M).announce()
    asked = terms.ask_excusal(
        house.party("C"), by=house.traders["C"], lot=house.lot(), ground="law", reason="Ban"
    )
    house.open().submit("A", bid(1, 50, -10 * M))
    house.submit("B", bid(1, 50, -12 * M))
    house.close().at(clock.now())
    assert not house.auction.is_book_open
    (notice,) = house.auction.notices.filter(kind="sealed")
    assert notice.role == "manager"
    for page in ("close", "auction"):
        assert "asks to be excused from lot 1" in page_text_for(house.manager, page, house.auction)
    submit_ok(house.manager, "answer_excusal", house.auction, asked, answer="grant", reason="It is banned")
    # 42m + 12m − 30m, on three senior funds of 20m.
    assert millions_charged(house.at(clock.now()).release()) == FIRST_LAYERS | {f"{f} fund": 8 for f in "ABC"}


def test_a_hold_made_while_the_clock_was_ahead_ends_when_it_comes_back():
    house = two_bidders()
    closes_at = house.auction.closes_at
    incident(house.auction, -6, 2, "clock")
    assert api_state(house.at(closes_at + 2 * SECOND)) == ("closed", True)
    house.at(closes_at - 60 * SECOND)
    assert api_state(house) == ("open", False)
    assert "ran ahead and has come back" in house.notices("C", "held")[-1].body
    house.submit("C", bid(1, 25, -13 * M))
    assert api_state(house.close()) == ("closed", True)
    # C's −13m is within half the margin of −12m, so only D is first in line: 20m, then 6m on three funds.
    assert millions_charged(go_ahead(house).release()) == FIRST_LAYERS | {
        "D fund": 20,
        **{f"{firm} fund": 2 for firm in "ABC"},
    }


@pytest.mark.parametrize("auto_release", [True, False])
def test_a_drill_that_releases_itself_waits_for_the_queues_but_for_no_manager(auto_release):
    bids = [case_bid("A", "50", "-10000000"), case_bid("B", "50", "-14000000")]
    drill = Drill(small_case(bids=bids), auto_release=auto_release)
    auction = drill.auction
    incident(auction, -20, 0)
    missed(auction.parties.get(code="C"))
    slow = web_process(auction, answered_to=auction.closes_at - SECOND)
    for _ in range(3):
        assert drill.close() is None
    assert not auction.holds.exists()
    WebProcess.objects.filter(pk=slow.pk).update(answered_to=auction.closes_at)
    for _ in range(3):
        scheduler.run_due_jobs()
    auction.refresh_from_db()
    assert auction.is_held_at(clock.now()) != auto_release
    if auto_release:
        # 14m less 5m of margin, on three senior funds.
        charges = latest_statement(auction).result["charges"]
        assert [Decimal(charges[firm]["fund"]) for firm in "ABC"] == [3 * M] * 3
