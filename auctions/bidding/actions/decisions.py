"""Opening the book, and ruling on bids, lots and members [4.4, 5.4, 5.5, 5.10]. A ruling voids any proposal."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction

from auctions import preconditions
from auctions.case import DecisionChoice, build_case
from auctions.locks import lock_as_manager, void_proposal
from auctions.models import Auction, AuctionState, Decision
from auctions.notices import actions as notice_actions
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.preconditions import check_precondition
from auctions.rules.case_format import CaseData, parties_in
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict, Refused, require
from dmsite.models import AuditEntry
from dmsite.records import audit
from members.models import User

DecisionKind = Decision.Kind
PRECONDITIONS: dict[str, preconditions.Precondition] = {
    DecisionKind.FILL: preconditions.decide,
    DecisionKind.FAIL: preconditions.decide,
    DecisionKind.EXCLUDE: preconditions.decide,
    DecisionKind.OUTSIDE_LIMITS: preconditions.accept_outside_limits,
    DecisionKind.INVALIDATE: preconditions.invalidate,
    DecisionKind.INVALIDATE_UNSEEN: preconditions.invalidate_unseen,
    DecisionKind.BREACH: preconditions.find_breach,
}
LOT_DECISIONS = (DecisionKind.FILL, DecisionKind.FAIL, DecisionKind.OUTSIDE_LIMITS)
BID_DECISIONS = (DecisionKind.EXCLUDE, DecisionKind.INVALIDATE)
PARTY_DECISIONS = (DecisionKind.INVALIDATE_UNSEEN, DecisionKind.BREACH)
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
def adopt_choices(auction: Auction, choices: Collection[DecisionChoice], *, by: User, reason: str) -> None:
    """Make the decisions on lots and bids exactly these, as tried on the desk."""
    now = lock_as_manager(auction, preconditions.decide, by=by)
    decisions = auction.decisions.filter(undone_at=None, kind__in=LOT_DECISIONS + BID_DECISIONS)
    standing = {DecisionChoice(row.kind, row.target, row.value): row for row in decisions}
    wanted = {choice for choice in choices if choice.kind in LOT_DECISIONS + BID_DECISIONS}
    if wanted == standing.keys():
        return
    require(reason, "Give the reason for these decisions.", "reason")
    for kinds in _MUTUALLY_EXCLUSIVE:
        targets = [choice.target for choice in wanted if choice.kind in kinds]
        require(len(targets) == len(set(targets)), "Two of these decisions contradict each other.")
    for choice in sorted(standing.keys() - wanted):
        _undo(standing[choice], by=by, now=now, reason=reason)
    case = build_case(auction, with_bids=True)
    for choice in sorted(wanted - standing.keys()):
        check_precondition(PRECONDITIONS[choice.kind], auction, now)
        check_choice(case, choice)
        _record_decision(auction, choice, by=by, now=now, reason=reason)


def check_choice(case: CaseData, choice: DecisionChoice) -> None:
    """Refuse a choice that makes no sense for this case, which is one without the clearing house's choices."""
    kind, target, value = choice
    live_lots = {lot["id"] for lot in case["lots"] if lot.get("decision") != "withdraw"}
    if kind in LOT_DECISIONS:
        require(target in live_lots, f"Lot {target} is not on offer.")
    elif kind in BID_DECISIONS:
        bid = next((bid for bid in case["bids"] if bid["id"] == target), None)
        if bid is None or bid["lot"] not in live_lots:
            raise Refused(f"There is no bid {target} on a lot that is on offer.")
        require(bid.get("ruling") != "invalidated", f"Bid {target} is already void.")
        require(
            kind == DecisionKind.INVALIDATE or "ruling" not in bid,
            f"Bid {target} was accepted below the minimum size, and a bid can have only one ruling.",
        )
    else:
        parties = case["members"] if kind == DecisionKind.BREACH else parties_in(case)
        require(any(party["id"] == target for party in parties), f"That cannot be decided of {target}.")
    if kind == DecisionKind.FILL:
        fill = Decimal(value) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", value) else 0
        in_range = 0 < fill < 100 and money.fits_places(fill, money.SIZE_PLACES)
        require(in_range, "A partial fill is above 0% and below 100%, with at most four decimals.", "value")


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


def _void_proposal_and_notify(decision: Decision, reason: str) -> None:
    """A firm hears at once of a ruling on itself. Rulings on lots and single bids come with the result."""
    auction = decision.auction
    void_proposal(auction)
    if decision.kind not in PARTY_DECISIONS:
        return
    whose = f"your bids for {decision.value}" if decision.value else "all your bids"
    ruling = (
        "found you in breach of the terms" if decision.kind == DecisionKind.BREACH else f"invalidated {whose}"
    )
    said = (
        f"The clearing house had {ruling}, and has undone that."
        if decision.undone_at
        else f"The clearing house has {ruling}."
    )
    party = auction.parties.get(code=decision.target)
    notice_actions.notify(party, "ruling", "A ruling of the clearing house", f"{said}\n\nReason: {reason}")
    if auction.state != AuctionState.CLOSED:
        recalculate_requirements(auction)


def audit_book_opened(auction: Auction, *, by: User) -> None:
    """Call before showing anyone the bids of others. Looks within one sitting are one opening."""
    since = clock.now() - BOOK_AUDIT_INTERVAL
    openings = AuditEntry.objects.filter(subject=audit.subject_key(auction), action="book.opened")
    if not openings.filter(actor=str(by), at__gte=since).exists():
        audit.record("book.opened", auction, by=by)
