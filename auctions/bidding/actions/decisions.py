"""Opening the book, and ruling on bids, lots and members [4.4, 5.4, 5.5, 5.10]. A ruling voids any proposal."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction

from auctions import preconditions
from auctions.bidding.decision_checks import (
    BID_DECISIONS,
    LOT_DECISIONS,
    PARTY_DECISIONS,
    PRECONDITIONS,
    check_choice,
)
from auctions.case import DecisionChoice, DecisionKind, build_case
from auctions.locks import lock_as_manager, void_proposal
from auctions.models import Auction, AuctionState, Decision, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.parties.actions.waivers import waive_requirements
from auctions.parties.least_time import is_too_late
from auctions.preconditions import check_precondition
from auctions.rules.case_format import CaseData
from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.models import AuditEntry
from dmsite.records import audit
from members.models import User

_MUTUALLY_EXCLUSIVE: list[Collection[str]] = [(DecisionKind.FILL, DecisionKind.FAIL), BID_DECISIONS]

BOOK_AUDIT_INTERVAL = timedelta(minutes=10)


@transaction.atomic
def decide(auction: Auction, choice: DecisionChoice, *, by: User, reason: str) -> Decision:
    """Take one decision, in place of any on the same lot or bid that it contradicts."""
    now = lock_as_manager(auction, PRECONDITIONS[choice.kind], by=by)
    check_choice(build_case(auction, with_bids=choice.kind in BID_DECISIONS), choice)
    return _record_decision(auction, choice, by=by, now=now, reason=reason)


@transaction.atomic
def undo(decision: Decision, *, by: User, reason: str) -> None:
    now = lock_as_manager(decision.auction, PRECONDITIONS[decision.kind], by=by)
    if not decision.auction.decisions.filter(pk=decision.pk, undone_at=None).exists():
        raise Conflict("That decision has already been undone.")
    require(reason, "Say why.", "reason")
    _undo(decision, by=by, now=now, reason=reason)


@transaction.atomic
def adopt_choices(
    auction: Auction,
    choices: Collection[DecisionChoice],
    *,
    by: User,
    reason: str,
    case: CaseData | None = None,
) -> None:
    """Make the decisions on lots and bids exactly these, as tried on the desk.

    `case` is the undecided case, if the caller has it. That saves opening every bid under the locks.
    """
    now = lock_as_manager(auction, preconditions.decide, by=by)
    decisions = auction.decisions.filter(undone_at=None, kind__in=LOT_DECISIONS + BID_DECISIONS)
    in_force = {DecisionChoice(row.kind, row.target, row.value): row for row in decisions}
    wanted = {choice for choice in choices if choice.kind in LOT_DECISIONS + BID_DECISIONS}
    if wanted == in_force.keys():
        return
    require(reason, "Give the reason for these decisions.", "reason")
    for kinds in _MUTUALLY_EXCLUSIVE:
        targets = [choice.target for choice in wanted if choice.kind in kinds]
        require(len(targets) == len(set(targets)), "Two of these decisions contradict each other.")
    for choice in sorted(in_force.keys() - wanted):
        _undo(in_force[choice], by=by, now=now, reason=reason)
    case = case or build_case(auction, with_bids=True)
    for choice in sorted(wanted - in_force.keys()):
        check_precondition(PRECONDITIONS[choice.kind], auction, now)
        check_choice(case, choice)
        _record_decision(auction, choice, by=by, now=now, reason=reason)


def _record_decision(
    auction: Auction, choice: DecisionChoice, *, by: User, now: datetime, reason: str
) -> Decision:
    require(reason, "Say why.", "reason")
    on_target = auction.decisions.filter(target=choice.target, undone_at=None)
    if on_target.filter(kind=choice.kind, value=choice.value).exists():
        raise Conflict("That has already been decided.")
    for kinds in _MUTUALLY_EXCLUSIVE:
        if choice.kind in kinds:
            on_target.filter(kind__in=kinds).update(undone_at=now)
    decision = auction.decisions.create(**choice._asdict(), reason=reason, by=by, at=now)
    audit.record("decision.taken", auction, by=by, reason=reason, **choice._asdict())
    _void_proposal_and_notify(decision, reason)
    return decision


def _undo(decision: Decision, *, by: User, now: datetime, reason: str) -> None:
    decision.undone_at = now
    decision.save(update_fields=["undone_at"])
    audit.record(
        "decision.undone", decision.auction, by=by, kind=decision.kind, target=decision.target, reason=reason
    )
    _void_proposal_and_notify(decision, reason)
    # A firm whose bids were all void in advance had no reason to make any.
    is_of_all_bids = decision.kind == DecisionKind.INVALIDATE_UNSEEN and not decision.value
    if is_of_all_bids and is_too_late(decision.auction, now):
        party = decision.auction.parties.get(code=decision.target)
        waive_requirements(decision.auction, {party: party.short_on}, Waiver.LATE_RULING)


def _void_proposal_and_notify(decision: Decision, reason: str) -> None:
    """A ruling on a firm is notified at once. Rulings on lots and single bids come with the result."""
    auction = decision.auction
    void_proposal(auction)
    if decision.kind not in PARTY_DECISIONS:
        return
    notify(auction.parties.get(code=decision.target), texts.ruling(decision, reason))
    if auction.state != AuctionState.CLOSED:
        recalculate_requirements(auction)


def audit_book_opened(auction: Auction, *, by: User) -> None:
    """Call before showing anyone the bids of others. Logs once in each `BOOK_AUDIT_INTERVAL`."""
    since = clock.now() - BOOK_AUDIT_INTERVAL
    openings = AuditEntry.objects.filter(subject=audit.subject_key(auction), action="book.opened")
    if not openings.filter(actor=str(by), at__gte=since).exists():
        audit.record("book.opened", auction, by=by)
