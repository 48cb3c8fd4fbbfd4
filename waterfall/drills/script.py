"""After a drill's close, its stand-in managers take the case's decisions through the real actions."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from django.db import transaction

from auctions.bidding.actions import decisions, mistakes
from auctions.bidding.decision_checks import BID_DECISIONS, check_choice
from auctions.book import bid_id
from auctions.case import DecisionChoice, build_case, choices_in_force
from auctions.closing.actions import holds
from auctions.closing.queries import pending_proposal
from auctions.locks import lock_auction, lock_default
from auctions.models import Auction, AuctionState, Decision, Party
from auctions.parties.actions.terms import answer_excusal
from auctions.parties.queries.requests import unanswered_excusals
from auctions.rules.case_format import CaseBid, CaseData
from auctions.setup.actions.withdrawals import withdraw_lot
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Refused
from members.models import User
from waterfall.desk.actions import propose
from waterfall.desk.queries.proposals import proposal_blockers
from waterfall.drills import stand_ins
from waterfall.drills.case_rows import decimal_field
from waterfall.models import Script
from waterfall.results.actions.release import release

DecisionKind = Decision.Kind
Rulings = list[tuple[int, str]]
"""On one submission: a bid's number, and its ruling."""

_UNATTENDED = "This drill releases its result without waiting for a manager."
_REASON = "As in the drill's case."


def rulings_on(bids: list[CaseBid]) -> Rulings:
    return [(n, bid["ruling"]) for n, bid in enumerate(bids, 1) if bid.get("ruling") in BID_DECISIONS]


def save_script(
    auction: Auction, case: CaseData, rulings: dict[str, Rulings], *, proposer: User, auto_release: bool
) -> None:
    """`rulings` are keyed by receipt, so that they lapse when a party submits again."""
    releaser = stand_ins.create_manager(auction.default, "Releaser") if auto_release else None
    script = Script(auction=auction, proposer=proposer, releaser=releaser)
    withdrawn = [lot["id"] for lot in case["lots"] if lot.get("decision") == "withdraw"]
    script.encrypt_content(
        auction, {"withdrawn": withdrawn, "choices": [*_choices(auction, case)], "rulings": rulings}
    )
    script.save(force_insert=True)


def enable_auto_release(auction: Auction) -> None:
    """For a drill with no case: release the result as soon as the lots clear."""
    proposer = stand_ins.create_manager(auction.default, "Proposer")
    save_script(
        auction, build_case(auction) | {"lots": [], "members": []}, {}, proposer=proposer, auto_release=True
    )


def _choices(auction: Auction, case: CaseData) -> Iterator[DecisionChoice]:
    for lot in case["lots"]:
        if lot.get("decision") == "fail":
            yield DecisionChoice(DecisionKind.FAIL, lot["id"])
        elif (fill := decimal_field(lot, "fill")) and fill < 100:
            yield DecisionChoice(DecisionKind.FILL, lot["id"], money.format_plain(fill))
        if lot.get("accept_outside_limits") and auction.rulebook.price_limits:
            yield DecisionChoice(DecisionKind.OUTSIDE_LIMITS, lot["id"])
    yield from (
        DecisionChoice(DecisionKind.BREACH, member["id"])
        for member in case["members"]
        if member.get("in_breach")
    )


def auctions_due() -> Iterable[int]:
    """Skips auctions with a pending mistake or manual entry, which a real manager must answer."""
    cleared = Auction.objects.filter(state=AuctionState.CLOSED, clearing__isnull=False)
    waiting = cleared.filter(script__isnull=False, script__done_at=None)
    sealed = Auction.objects.filter(
        state__in=[AuctionState.ANNOUNCED, AuctionState.OPEN],
        closes_at__lte=clock.now(),
        script__releaser__isnull=False,
    )
    return [
        *(auction.pk for auction in sealed if auction.held_at or unanswered_excusals(auction).exists()),
        *(auction.pk for auction in waiting if not proposal_blockers(auction)),
    ]


@transaction.atomic
def run_script(auction: Auction) -> None:
    """Runs once. It does nothing if a real manager has already made a proposal."""
    lock_default(auction.default)
    now = lock_auction(auction)
    script = Script.objects.filter(auction=auction, done_at=None).first()
    if script and script.releaser and auction.is_sealed_at(now):
        _answer_for_the_managers(auction, script.proposer, script.releaser)
    if script is None or auction.state != AuctionState.CLOSED or proposal_blockers(auction):
        return
    script.done_at = now
    script.save(update_fields=["done_at"])
    if auction.proposals.exists():
        return
    _decide(auction, script.decrypt_content(auction), by=script.proposer)
    proposal = propose(auction, by=script.proposer, not_practicable=stand_ins.NO_COMMITTEE)
    if script.releaser:
        release(proposal, by=script.releaser)


def _answer_for_the_managers(auction: Auction, proposer: User, approver: User) -> None:
    """A drill that releases itself waits for nobody: it grants open requests, and goes ahead after a hold."""
    for request in unanswered_excusals(auction):
        answer_excusal(request, by=proposer, granted=True, reason=_UNATTENDED)
    if not auction.held_at:
        return
    if pending := pending_proposal(auction):
        holds.answer_proposal(pending, by=approver, granted=False, reason=_UNATTENDED)
    proposal = holds.propose_going_ahead(auction, by=proposer, reason=_UNATTENDED)
    holds.answer_proposal(proposal, by=approver, granted=True)


def _decide(auction: Auction, content: dict[str, Any], *, by: User) -> None:
    choices = {DecisionChoice(*choice) for choice in content["choices"]}
    for party in auction.parties.exclude(submission=None):
        for bid_number, ruling in content["rulings"].get(str(party.submission_id), []):
            if ruling == DecisionKind.INVALIDATE and not auction.rulebook.invalidates_after_close:
                _withdraw_as_a_mistake(party, bid_number, by=by)
            else:
                choices.add(DecisionChoice(ruling, bid_id(party, bid_number)))
    for lot in auction.lots.filter(code__in=content["withdrawn"], withdrawn_at=None):
        withdraw_lot(lot, by=by, reason=_REASON, not_practicable=stand_ins.NO_COMMITTEE)
    in_force = choices_in_force(auction)
    for choice in sorted(choices - in_force):
        if choice.kind == DecisionKind.BREACH:
            decisions.decide(auction, choice, by=by, reason=_REASON)
    if choices:
        case = build_case(auction, with_bids=True)
        possible = {choice for choice in choices if _still_applies(case, choice)}
        decisions.adopt_choices(auction, in_force | possible, by=by, reason=_REASON)


def _still_applies(case: CaseData, choice: DecisionChoice) -> bool:
    """Its lot may have been withdrawn, or its bidder barred."""
    try:
        check_choice(case, choice)
    except Refused:
        return False
    return True


def _withdraw_as_a_mistake(party: Party, bid_number: int, *, by: User) -> None:
    """Remove a bid under a rulebook that does not allow invalidation after the close [ICSG 3.7]."""
    assert party.submission is not None
    with suppress(Refused):
        mistake = mistakes.report_mistake(
            party, by=party.submission.by, bid_number=bid_number, explanation=_REASON
        )
        mistakes.answer_mistake(mistake, by=by, granted=True, reason=_REASON)
