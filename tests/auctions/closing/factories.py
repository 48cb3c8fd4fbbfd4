"""What the web processes would record about an outage, for an auction that is otherwise run by the real actions."""

from datetime import timedelta

from auctions.closing.actions import holds
from auctions.models import IntakeIncident, MissedSubmission, WebProcess
from dmsite.db import clock
from tests.auctions.factories import NO_COMMITTEE, House, M, bid

SECOND, MINUTE = timedelta(seconds=1), timedelta(minutes=1)
OUTAGE = "The database failed over."


def web_process(auction, answered_to=None):
    """One that is alive throughout, and by default has an empty queue."""
    far = auction.closes_at + timedelta(days=1)
    return WebProcess.objects.create(
        name="web:1", started_at=auction.announced_at, reported_at=far, answered_to=answered_to or far
    )


def incident(auction, began, ended, kind="gap"):
    """Times are in seconds from the close."""
    IntakeIncident.objects.create(
        kind=kind,
        process=web_process(auction),
        began_at=auction.closes_at + began * SECOND,
        ended_at=auction.closes_at + ended * SECOND,
    )


def missed(party, at=-10, cause="unanswered"):
    MissedSubmission.objects.create(
        party=party, arrived_at=party.auction.closes_at + at * SECOND, cause=cause
    )


def two_bidders(rulebook="icc-2023"):
    """A and B buy the lot at −12m, and C and D have not bid. The loss is 44m + 12m, so 26m falls on the funds."""
    house = House(rulebook, "ABCD", other_losses=44 * M).open()
    house.submit("A", bid(1, 50, -10 * M))
    house.submit("B", bid(1, 50, -12 * M))
    return house


def hold(house, kept_out="C"):
    """Bids cannot be taken from 20 seconds before the close until 10 seconds after it."""
    house.auction.refresh_from_db()
    incident(house.auction, -20, 10)
    for code in kept_out:
        missed(house.party(code))
    return house.at(house.auction.closes_at + 11 * SECOND)


def go_ahead(house, named=""):
    proposal = holds.propose_going_ahead(
        house.auction, by=house.manager, reason=OUTAGE, named=[house.party(code) for code in named]
    )
    holds.answer_proposal(proposal, by=house.approver, granted=True)
    return house.at(clock.now())


def propose_reopening(house, until, **more):
    return holds.propose_reopening(
        house.auction, by=house.manager, until=until, reason=OUTAGE, not_practicable=NO_COMMITTEE, **more
    )


def reopen(house, until, **more):
    holds.answer_proposal(propose_reopening(house, until, **more), by=house.approver, granted=True)
    return house.at(clock.now())
