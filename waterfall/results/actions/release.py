"""The release: it forms the contracts, charges the loss and tells everyone, or does none of these [5.8]."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.urls import reverse

from auctions.case import choices_in_force
from auctions.locks import answer_request, lock_default_as_manager
from auctions.models import Auction, AuctionState, Party
from auctions.notices.actions import notify_by_code, notify_each, notify_house
from auctions.notices.kinds import Message
from auctions.permissions import require_manager
from auctions.portfolio.queries.imports import positions_revision
from auctions.rules.case_format import CaseData
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.errors import Conflict, require
from dmsite.records import audit, canonical
from members.models import Role, User
from waterfall.cases import Statement, latest_statement, load_inputs, restated_case
from waterfall.desk.actions import require_pending
from waterfall.ledger import events, store
from waterfall.ledger.effects import LedgerEffect
from waterfall.ledger.locks import lock_ledger
from waterfall.models import Award, Proposal, Result, Task
from waterfall.results import notice_texts
from waterfall.results.actions.awards import staged_awards
from waterfall.rules import loss_from_payments, replay
from waterfall.rules.ledger.auctions import movements_of_result
from waterfall.rules.ledger.events import Statement as StatementEvent
from waterfall.rules.ledger.movements import net_changes
from waterfall.rules.settled import settling_once
from waterfall.tasks.actions import start_task
from waterfall.tasks.progress import UNWATCHED, Progress, TaskRequest

_CHANGED = "The figures are no longer those that were proposed. Propose again."
_ATTEMPTS = 3


class _Overtaken(Exception):
    """Something changed between working the release out and taking its locks."""


def request_release(proposal: Proposal, *, by: User) -> Task:
    """Leave `release` to the scheduler."""
    _require_releasable(proposal, by=by)
    request = TaskRequest(Task.Kind.RELEASE, str(proposal.pk), {"proposal": str(proposal.pk)})
    return start_task(proposal.auction, request, by=by)


@settling_once()
def release(proposal: Proposal, *, by: User, progress: Progress = UNWATCHED) -> Result:
    """Release exactly this proposal. It is worked out first, and the locks are taken only to write."""
    if proposal.is_restatement:
        return _release_restatement(proposal, by=by, progress=progress)
    for _ in range(_ATTEMPTS):
        # A change that leaves the proposed figures as they are, such as a new hedge, only means starting again.
        with suppress(_Overtaken):
            return _release_result(proposal, by=by, progress=progress)
    raise Conflict("The default kept changing while the result was being released. Release it again.")


def _release_result(proposal: Proposal, *, by: User, progress: Progress) -> Result:
    auction = proposal.auction
    _require_releasable(proposal, by=by)
    progress.step("Opening the bids", 5)
    positions, inputs = positions_revision(auction.default), load_inputs(auction)
    choices = choices_in_force(auction)
    case, revision = inputs.decided(choices), (positions, inputs.digest, choices)
    progress.step("Clearing the lots and sharing the loss", 10)
    if (canonical.digest(case), inputs.ledger.digest(case)) != (proposal.case_digest, proposal.ledger_digest):
        raise Conflict(_CHANGED)
    statement = _sealed_statement(proposal, case, version=1)
    effect, parties = inputs.ledger.effect(case), inputs.book.parties
    results, returns = notice_texts.results(parties, statement, effect), _returns(auction, parties, effect)
    # A worker loads every view for its first address, which is too slow to do under the locks.
    link = reverse("result", args=[auction.pk])
    with staged_awards(statement, progress) as staged:
        awards = notice_texts.award_messages(staged.paragraphs, statement)
        progress.step("Charging the loss and telling every firm", 90)
        with transaction.atomic():
            now = _lock(proposal, by=by)
            current = load_inputs(auction)
            if (positions_revision(auction.default), current.digest, choices_in_force(auction)) != revision:
                raise _Overtaken
            staged.insert()
            _assert_loss_matches_payments(statement)
            # From here on the audit log is locked, and every bid waits.
            _record(statement, "result.released", by=by, now=now)
            _assert_ledger_agrees(current.ledger.post(statement.row, case, by=by), statement)
            notify_each(auction, awards)
            notify_each(auction, results)
            if returns:
                notify_by_code(auction.default, returns)
            _conclude(statement)
            progress.finish(link)
    return statement.row


@transaction.atomic
def _release_restatement(proposal: Proposal, *, by: User, progress: Progress) -> Result:
    """One that an earlier version proposed. It forms no contracts."""
    auction, now = proposal.auction, _lock(proposal, by=by)
    case, earlier = restated_case(auction), latest_statement(auction)
    if earlier is None or canonical.digest(case) != proposal.case_digest:
        raise Conflict(_CHANGED)
    statement = _sealed_statement(proposal, case, version=earlier.row.version + 1)
    _assert_loss_matches_payments(statement)
    _record(statement, "result.restated", by=by, now=now)
    _post_restatement(statement, earlier, by=by)
    parties = auction.parties.filter(is_admitted=True)
    notify_each(auction, {party: notice_texts.restated(party, statement, earlier) for party in parties})
    _conclude(statement)
    progress.finish(reverse("result", args=[auction.pk]))
    return statement.row


def _require_releasable(proposal: Proposal, *, by: User) -> None:
    require_manager(by, proposal.auction.default_id)
    require_pending(proposal)
    require(by != proposal.asked_by, "Another manager must release what you proposed.")


def _lock(proposal: Proposal, *, by: User) -> datetime:
    """The ledger's lock keeps two releases from charging one resource."""
    default = proposal.auction.default
    require_manager(by, default.pk)
    lock_ledger(default)
    now = lock_default_as_manager(default, by=by, spare_bidding=True)
    _require_releasable(proposal, by=by)
    return now


def _sealed_statement(proposal: Proposal, case: CaseData, *, version: int) -> Statement:
    result = replay(case)
    row = Result(
        auction=proposal.auction,
        version=version,
        proposal=proposal,
        case_digest=proposal.case_digest,
        result_digest=canonical.digest(result),
    )
    row.encrypt_content(proposal.auction, {"case": case, "result": result})
    return Statement(row, case, result)


def _record(statement: Statement, action: str, *, by: User, now: datetime) -> None:
    row = statement.row
    answer_request(row.proposal, granted=True, by=by, now=now)
    details = {"version": row.version, "case": row.case_digest, "result": row.result_digest}
    row.released_at = now
    row.log_number = audit.record(action, row.auction, by=by, proposal=row.proposal.id, **details).number
    row.save(force_insert=True)


def _conclude(statement: Statement) -> None:
    row, auction = statement.row, statement.row.auction
    auction.state, auction.proposed_at = AuctionState.RELEASED, None
    auction.ended_at = auction.ended_at or row.released_at
    auction.save()
    notify_house(
        auction, Role.COMMITTEE, notice_texts.report_issued(statement, is_restatement=row.version > 1)
    )


def _returns(auction: Auction, parties: Iterable[Party], effect: LedgerEffect | None) -> dict[str, Message]:
    """For the firms that get something back, and took no part in this auction."""
    if effect is None:
        return {}
    others = {payer for payer, _ in effect.returns} - {HOUSE, DEFAULTER, *(party.code for party in parties)}
    return {code: notice_texts.returned(auction, code, effect) for code in sorted(others)}


def _assert_loss_matches_payments(statement: Statement) -> None:
    """The loss that is charged must follow from the payments in the stored contracts, or nothing is released."""
    payments = Award.objects.filter(lot__auction=statement.row.auction).values_list("lot__code", "payment")
    if loss_from_payments(statement.case, payments) != Decimal(statement.result["loss"]):
        raise AssertionError("The winners' payments do not add up to the loss.")


def _assert_ledger_agrees(posted: store.Posted, statement: Statement) -> None:
    """The ledger draws exactly what the result charges, or nothing is released."""
    assert posted.outcome is not None
    drawn = {resource: units for resource, units in posted.outcome.changes.items() if units > 0}
    if drawn != net_changes(movements_of_result(posted.outcome.order, statement.result)):
        raise AssertionError("The ledger's draws are not the result's charges.")


def _post_restatement(statement: Statement, earlier: Statement | None, *, by: User) -> None:
    auction = statement.row.auction
    default, order = auction.default, events.auction_id(auction)
    ledger = store.load_for(default)
    event = StatementEvent(
        date=events.today(ledger.state),
        id=f"{order}-S{statement.row.version}",
        default=events.default_id(default),
        costs=events.cost_events(events.uncharged_costs(default), default.currency),
        order_of=order,
    )
    outcome = store.post_to(ledger, event, by=by, default=default, result=statement.row).outcome
    restated = movements_of_result(order, statement.result, earlier.result if earlier else None)
    if outcome is None or outcome.changes != net_changes(restated):
        raise Conflict("The ledger does not allow these figures. Send this back, and propose a statement.")
