"""What a web process records, and what the close then makes of it."""

import time
from datetime import timedelta

import pytest

from auctions.bidding.intake import BidIntake
from auctions.bidding.intake_status import intake_status
from auctions.models import IntakeIncident, WebProcess
from dmsite.db import clock
from dmsite.gateway.arrivals import Arrival
from dmsite.gateway.intake import Unanswered
from dmsite.gateway.requests import Credential
from members.auth.tokens import make_token
from tests.auctions.closing import factories
from tests.auctions.factories import House

SECOND = timedelta(seconds=1)


@pytest.fixture
def house(db, monkeypatch):
    monkeypatch.setattr(clock, "_origin", None)
    return House().open()


def status(house):
    return intake_status(house.auction, clock.now())


def test_the_close_waits_for_the_oldest_submission_in_hand(house):
    intake = BidIntake()
    clock.move_to(house.auction.closes_at + SECOND)
    intake.report(time.monotonic() - 600, [], is_last=False)
    assert not status(house).is_drained
    intake.report(time.monotonic(), [], is_last=False)
    assert status(house).is_drained


def test_only_a_traders_unanswered_submission_is_on_record_and_only_until_the_firm_gets_through(house):
    def unanswered(secret):
        path = f"/api/v1/auctions/{house.auction.pk}/submission"
        return Unanswered(Credential(True, secret), path, Arrival(moment=clock.now()))

    clock.move_to(house.auction.closes_at - 200 * SECOND)
    people = [house.traders["A"], house.traders["B"], house.viewer("C"), house.manager]
    secrets = [make_token(by=person, name="A test", lasts=timedelta(days=1)) for person in people]
    BidIntake().report(time.monotonic(), [unanswered(each) for each in [*secrets, "wrong"]], is_last=False)
    house.submit("B")
    assert [each.party.code for each in status(house).kept_out] == ["A"]
    assert status(house).incidents


@pytest.mark.parametrize(
    ("gaps", "is_held"),
    [
        ([(60, 55)], False),
        ([(60, 54)], True),
        ([(60, 56)] * 2, False),
        ([(60, 57), (30, 27)], True),
        ([(400, 301)], False),
    ],
)
def test_gaps_hold_the_close_if_they_come_to_over_5_seconds_in_its_last_5_minutes(house, gaps, is_held):
    closes_at = house.auction.closes_at
    process = WebProcess.objects.create(
        started_at=house.auction.opens_at, reported_at=closes_at, answered_to=closes_at
    )
    for began, ended in gaps:
        process.incidents.create(
            kind=IntakeIncident.Kind.GAP,
            began_at=closes_at - began * SECOND,
            ended_at=closes_at - ended * SECOND,
        )
    assert bool(intake_status(house.auction, closes_at + SECOND).incidents) == is_held


def test_a_process_that_lives_but_never_answers_holds_the_close_and_the_managers_can_go_ahead(house):
    closes_at = house.auction.closes_at
    factories.web_process(house.auction, answered_to=closes_at - 30 * SECOND)
    house.at(closes_at + 30 * SECOND)
    assert (house.auction.held_at, house.auction.is_book_open) == (None, False)
    house.at(closes_at + 91 * SECOND)
    (reason,) = house.auction.holds.get().reasons
    assert reason.startswith("A web process did not finish with the bids")
    assert house.auction.notices.filter(kind="held").count() == house.auction.parties.count() + 1
    assert not house.auction.is_book_open
    assert factories.go_ahead(house).auction.is_book_open


@pytest.mark.parametrize("another_lives", [False, True])
def test_a_server_that_died_long_before_the_close_holds_it_unless_another_served(house, another_lives):
    closes_at = house.auction.closes_at
    died_at = closes_at - 600 * SECOND
    WebProcess.objects.create(started_at=house.auction.opens_at, reported_at=died_at, answered_to=died_at)
    if another_lives:
        factories.web_process(house.auction)
    house.at(closes_at + 91 * SECOND)
    assert house.auction.is_book_open == another_lives
    assert [list(hold.causes) for hold in house.auction.holds.all()] == ([] if another_lives else [["gap"]])
