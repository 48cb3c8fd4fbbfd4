"""When each action is available. A precondition gives the reason why not, or "". Pages and actions share them."""

from collections.abc import Callable
from datetime import datetime

from django.utils import timezone

from auctions.models import Auction, State
from auctions.rules.deadlines import excusal_deadline
from dmsite.db import clock
from dmsite.errors import Conflict

Gate = Callable[[Auction, datetime], str]

_STATE_TEXTS = {
    State.DRAFT: "The auction has not been announced",
    State.ANNOUNCED: "The auction has been announced, and bidding has not opened",
    State.OPEN: "Bidding has opened",
    State.CLOSED: "Bidding has closed",
    State.RELEASED: "The result has been released",
    State.ABANDONED: "The auction was abandoned",
}
_BEFORE_OPENING = (State.DRAFT, State.ANNOUNCED)
_BEFORE_CLOSE = (*_BEFORE_OPENING, State.OPEN)
_RUNNING = (State.ANNOUNCED, State.OPEN, State.CLOSED)


def _during(rule: str, *states: State) -> Gate:
    def gate(auction: Auction, now: datetime) -> str:
        state = auction.state_at(now)
        return "" if state in states else f"{_STATE_TEXTS[state]}. {rule}"

    return gate


def _unless(provided: bool, auction: Auction, what: str) -> str:
    return "" if provided else f"The terms of {auction.rulebook.name} do not provide for {what}."


edit_draft = _during("This can be done to a draft only.", State.DRAFT)
correct = _during("Specifications can change until bidding opens.", *_BEFORE_OPENING)
add_contracts = _during("Contracts can be added between the announcement and the opening.", State.ANNOUNCED)
set_terms = _during("A party's terms can change until the close.", *_BEFORE_CLOSE)
admit_customer = _during("A direct customer can come in until the close.", *_BEFORE_CLOSE)
transfer = _during("A transfer is made between the announcement and the opening.", State.ANNOUNCED)
withdraw_lot = _during("A lot can be withdrawn from the announcement until winners are notified.", *_RUNNING)
withdraw_contracts = _during("Contracts can be withdrawn until the close.", State.ANNOUNCED, State.OPEN)
message = _during("There is nobody to tell.", *_RUNNING, State.RELEASED)
abandon = _during("An auction can be abandoned until winners are notified.", State.DRAFT, *_RUNNING)
consult = _during("There is nothing left to advise on.", State.DRAFT, *_RUNNING)
_before_close = _during(
    "This can be done from the announcement until the close.", State.ANNOUNCED, State.OPEN
)
_after_close = _during("This can be done between the close and the release.", State.CLOSED)
_running = _during("This can be done from the announcement until the release.", *_RUNNING)


def bid(auction: Auction, now: datetime) -> str:
    match auction.state_at(now):
        case State.OPEN:
            return ""
        case State.ANNOUNCED:
            return f"Bidding opens at {clock.written(auction.window[0])}."
        case State.CLOSED | State.RELEASED:
            return f"Bidding closed at {clock.written(auction.window[1])}."
        case state:
            return f"{_STATE_TEXTS[state]}."


def latest_close(auction: Auction) -> datetime:
    return (auction.planned_close or auction.window[1]) + auction.rulebook.longest_postponement


def postpone(auction: Auction, now: datetime) -> str:
    if closed := _before_close(auction, now):
        return closed
    return (
        ""
        if auction.window[1] < latest_close(auction)
        else "The close has been postponed as far as it can be."
    )


def last_excusal_request(auction: Auction) -> datetime:
    opens_at, zone = auction.window[0], timezone.get_default_timezone()
    published_at = auction.announced_at or opens_at
    if auction.rulebook.excusal_deadline.after_publication:
        # An interpretation: a change of contracts publishes their details afresh [ICEU 2.4].
        changes = auction.specifications.filter(version__in=auction.lots.values("changed_in_version"))
        published_at = changes.values_list("published_at", flat=True).last() or published_at
    deadline = excusal_deadline(auction.rulebook, announced_at=published_at, opens_at=opens_at, zone=zone)
    return min(deadline, auction.window[1])


def ask_excusal(auction: Auction, now: datetime) -> str:
    if closed := _before_close(auction, now):
        return closed
    deadline = last_excusal_request(auction)
    if now <= deadline:
        return ""
    is_before_notice = auction.announced_at is not None and deadline < auction.announced_at
    ended = "before the announcement" if is_before_notice else f"at {clock.written(deadline)}"
    return f"The time to ask for excusal ended {ended}. The house can still excuse a firm itself."


def decide(auction: Auction, now: datetime) -> str:
    # Wait for the scheduler to record the close under the lock. Until then a submission may be in progress.
    waiting = "" if auction.state == State.CLOSED else "The close is being recorded. Try again in a moment."
    return _after_close(auction, now) or waiting


def report_mistake(auction: Auction, now: datetime) -> str:
    return decide(auction, now) or (
        "The result has been proposed, so bids are final." if auction.proposed_at else ""
    )


def invalidate(auction: Auction, now: datetime) -> str:
    provided = auction.rulebook.invalidates_after_close
    return _unless(provided, auction, "invalidating a bid after the close") or decide(auction, now)


def invalidate_unseen(auction: Auction, now: datetime) -> str:
    provided = not auction.rulebook.invalidates_after_close
    return _unless(provided, auction, "invalidating bids unseen") or _before_close(auction, now)


def accept_outside_limits(auction: Auction, now: datetime) -> str:
    return _unless(auction.rulebook.price_limits, auction, "price limits") or decide(auction, now)


def find_breach(auction: Auction, now: datetime) -> str:
    provided = auction.rulebook.breach_juniorizes
    return _unless(provided, auction, "putting a member first in line for a breach") or _running(auction, now)


def call_margin(auction: Auction, now: datetime) -> str:
    return _no_margin_calls(auction) or _before_close(auction, now)


def lift_margin_call(auction: Auction, now: datetime) -> str:
    return _no_margin_calls(auction) or _running(auction, now)


def _no_margin_calls(auction: Auction) -> str:
    return _unless(auction.rulebook.margin_before_bidding, auction, "extra margin as a condition of bidding")


delay_trade_date = _during(
    "The trade date can be delayed from the opening until the release.", State.OPEN, State.CLOSED
)
enter_for_firm = _during("Bids can be entered from the opening until the release.", State.OPEN, State.CLOSED)


class Offers:
    """For templates: `can.postpone` is true while that gate is open."""

    def __init__(self, auction: Auction, now: datetime) -> None:
        self._auction, self._now = auction, now

    def __getitem__(self, name: str) -> bool:
        return not globals()[name](self._auction, self._now)


def pass_gate(gate: Gate, auction: Auction, now: datetime) -> None:
    if closed := gate(auction, now):
        raise Conflict(closed)
