"""When each action is available. A precondition gives the reason why not, or "". Pages and actions share them."""

import inspect
from collections.abc import Callable
from datetime import datetime
from functools import cache

from auctions.models import Auction, AuctionState
from auctions.rules.deadlines import excusal_deadline
from dmsite import house
from dmsite.db import clock
from dmsite.errors import Conflict

Precondition = Callable[[Auction, datetime], str]

_STATE_TEXTS = {
    AuctionState.DRAFT: "The auction has not been announced",
    AuctionState.ANNOUNCED: "The auction has been announced, and bidding has not opened",
    AuctionState.OPEN: "Bidding has opened",
    AuctionState.CLOSED: "Bidding has closed",
    AuctionState.RELEASED: "The result has been released",
    AuctionState.ABANDONED: "The auction was abandoned",
}
_HELD = "The close is held."
_BEFORE_OPENING = (AuctionState.DRAFT, AuctionState.ANNOUNCED)
_BEFORE_CLOSE = (*_BEFORE_OPENING, AuctionState.OPEN)
_RUNNING = (AuctionState.ANNOUNCED, AuctionState.OPEN, AuctionState.CLOSED)


def _only_in_states(rule: str, *states: AuctionState) -> Precondition:
    def precondition(auction: Auction, now: datetime) -> str:
        state = auction.state_at(now)
        return "" if state in states else f"{_STATE_TEXTS[state]}. {rule}"

    return precondition


def _require_rulebook_option(provided: bool, auction: Auction, what: str) -> str:
    return "" if provided else f"The terms of {auction.rulebook.name} do not provide for {what}."


edit_draft = _only_in_states("This can be done to a draft only.", AuctionState.DRAFT)
correct = _only_in_states("Specifications can change until bidding opens.", *_BEFORE_OPENING)
add_contracts = _only_in_states(
    "Contracts can be added between the announcement and the opening.", AuctionState.ANNOUNCED
)
set_terms = _only_in_states("A party's terms can change until the close.", *_BEFORE_CLOSE)
admit_customer = _only_in_states("A direct customer can come in until the close.", *_BEFORE_CLOSE)
transfer = _only_in_states(
    "A transfer is made between the announcement and the opening.", AuctionState.ANNOUNCED
)
withdraw_lot = _only_in_states(
    "A lot can be withdrawn from the announcement until winners are notified.", *_RUNNING
)
withdraw_contracts = _only_in_states(
    "Contracts can be withdrawn until the close.", AuctionState.ANNOUNCED, AuctionState.OPEN
)
remind = _only_in_states("Firms can be reminded while bidding is open.", AuctionState.OPEN)
message = _only_in_states("There is nobody to tell.", *_RUNNING, AuctionState.RELEASED)
abandon = _only_in_states(
    "An auction can be abandoned until winners are notified.", AuctionState.DRAFT, *_RUNNING
)
consult = _only_in_states("There is nothing left to advise on.", AuctionState.DRAFT, *_RUNNING)
_before_close = _only_in_states(
    "This can be done from the announcement until the close.", AuctionState.ANNOUNCED, AuctionState.OPEN
)
_after_close = _only_in_states("This can be done between the close and the release.", AuctionState.CLOSED)
_running = _only_in_states("This can be done from the announcement until the release.", *_RUNNING)


def bid(auction: Auction, now: datetime) -> str:
    match auction.state_at(now):
        case AuctionState.OPEN:
            return ""
        case AuctionState.ANNOUNCED:
            return f"Bidding opens at {clock.format_time(auction.window[0])}."
        case AuctionState.CLOSED if auction.held_at:
            closed_at = clock.format_time(auction.window[1])
            return f"Bidding closed at {closed_at}. {_HELD} You will be told if bidding is reopened."
        case AuctionState.CLOSED | AuctionState.RELEASED:
            return f"Bidding closed at {clock.format_time(auction.window[1])}."
        case state:
            return f"{_STATE_TEXTS[state]}."


def latest_close(auction: Auction) -> datetime:
    return (auction.planned_close or auction.window[1]) + auction.rulebook.max_postponement


def postpone(auction: Auction, now: datetime) -> str:
    if auction.is_held_at(now):
        return f"{_HELD} To move it, two managers reopen bidding from the tab “The close”."
    if closed := _before_close(auction, now):
        return closed
    return (
        ""
        if auction.window[1] < latest_close(auction)
        else "The close has been postponed as far as it can be."
    )


def excusal_request_deadline(auction: Auction, calendar: house.House | None = None) -> datetime:
    opens_at, calendar = auction.window[0], calendar or house.current()
    published_at = auction.announced_at or opens_at
    if auction.rulebook.excusal_deadline.after_publication:
        # An interpretation: a change of contracts publishes their details afresh [ICEU 2.4].
        changes = auction.specifications.filter(version__in=auction.lots.values("changed_in_version"))
        published_at = changes.values_list("published_at", flat=True).last() or published_at
    deadline = excusal_deadline(
        auction.rulebook,
        announced_at=published_at,
        opens_at=opens_at,
        zone=calendar.zone,
        holidays=calendar.holidays,
    )
    return min(deadline, auction.window[1])


def ask_excusal(auction: Auction, now: datetime) -> str:
    if closed := _before_close(auction, now):
        return closed
    deadline = excusal_request_deadline(auction)
    if now <= deadline:
        return ""
    is_before_notice = auction.announced_at is not None and deadline < auction.announced_at
    ended = "before the announcement" if is_before_notice else f"at {clock.format_time(deadline)}"
    return f"The time to ask for excusal ended {ended}. The clearing house can still excuse a firm itself."


def answer_excusal(auction: Auction, now: datetime) -> str:
    """Until the book is opened, which waits for every answer."""
    return "" if auction.is_sealed_at(now) else set_terms(auction, now)


def decide(auction: Auction, now: datetime) -> str:
    """Every page and action that shows the clearing house a bid must pass this."""
    if auction.is_held_at(now):
        return f"{_HELD} The bids stay sealed until two managers reopen bidding or go ahead."
    if auction.is_sealed_at(now):
        return (
            "Bidding has closed, and the close is being recorded. The bids stay sealed until every submission "
            "that arrived in time, and every request to be excused, has been answered."
        )
    return _after_close(auction, now)


def end_hold(auction: Auction, now: datetime) -> str:
    if auction.is_held_at(now):
        return ""
    return f"{_STATE_TEXTS[auction.state_at(now)]}. This can be done only while the close is held."


def report_mistake(auction: Auction, now: datetime) -> str:
    return decide(auction, now) or (
        "The result has been proposed, so bids are final." if auction.proposed_at else ""
    )


def invalidate(auction: Auction, now: datetime) -> str:
    provided = auction.rulebook.invalidates_after_close
    return _require_rulebook_option(provided, auction, "invalidating a bid after the close") or decide(
        auction, now
    )


def invalidate_unseen(auction: Auction, now: datetime) -> str:
    provided = not auction.rulebook.invalidates_after_close
    return _require_rulebook_option(provided, auction, "invalidating bids unseen") or _before_close(
        auction, now
    )


def accept_outside_limits(auction: Auction, now: datetime) -> str:
    return _require_rulebook_option(auction.rulebook.price_limits, auction, "price limits") or decide(
        auction, now
    )


def find_breach(auction: Auction, now: datetime) -> str:
    provided = auction.rulebook.breach_juniorizes
    return _require_rulebook_option(
        provided, auction, "putting a member first in line for a breach"
    ) or _running(auction, now)


def call_margin(auction: Auction, now: datetime) -> str:
    return _no_margin_calls(auction) or _before_close(auction, now)


def lift_margin_call(auction: Auction, now: datetime) -> str:
    return _no_margin_calls(auction) or _running(auction, now)


def _no_margin_calls(auction: Auction) -> str:
    return _require_rulebook_option(
        auction.rulebook.margin_before_bidding, auction, "additional margin as a condition of bidding"
    )


delay_trade_date = _only_in_states(
    "The trade date can be delayed from the opening until the release.",
    AuctionState.OPEN,
    AuctionState.CLOSED,
)
enter_for_firm = _only_in_states(
    "Bids can be entered from the opening until the release.", AuctionState.OPEN, AuctionState.CLOSED
)


class UnknownPrecondition(Exception):
    """Not a KeyError, which a template would take for a missing value and so hide the button."""


@cache
def find_precondition(name: str) -> Precondition:
    """A precondition is a public function of this module that takes `(auction, now)`."""
    found = None if name.startswith("_") else globals().get(name)
    if not inspect.isfunction(found) or list(inspect.signature(found).parameters) != ["auction", "now"]:
        raise UnknownPrecondition(f"There is no precondition named {name!r}.")
    return found


class AvailableActions:
    """For templates: `can.postpone` is true while that precondition is met."""

    def __init__(self, auction: Auction, now: datetime) -> None:
        self._auction, self._now = auction, now

    def __getitem__(self, name: str) -> bool:
        return not find_precondition(name)(self._auction, self._now)


def check_precondition(precondition: Precondition, auction: Auction, now: datetime) -> None:
    if closed := precondition(auction, now):
        raise Conflict(closed)
