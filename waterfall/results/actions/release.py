"""The release: it forms the contracts, charges the loss and tells everyone, or does none of these [5.8]."""

from decimal import Decimal

from django.db import transaction

from auctions.locks import answer_request, lock_default_as_manager
from auctions.models import Auction, AuctionState
from auctions.notices.actions import notify_by_code, notify_each, notify_house
from auctions.permissions import require_manager
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.errors import Conflict, require
from dmsite.records import audit, canonical
from members.models import Role, User
from waterfall.cases import Statement, decided_case, latest_statement, restated_case
from waterfall.desk.actions import require_pending
from waterfall.ledger import events, store
from waterfall.ledger.effects import effect_of_result
from waterfall.ledger.locks import lock_ledger
from waterfall.models import Award, Proposal, Result
from waterfall.results import notice_texts
from waterfall.results.actions.awards import create_awards
from waterfall.rules import loss_from_payments, replay
from waterfall.rules.ledger.auctions import movements_of_result
from waterfall.rules.ledger.events import Statement as StatementEvent
from waterfall.rules.ledger.movements import net_changes


@transaction.atomic
def release(proposal: Proposal, *, by: User) -> Result:
    """Release exactly this proposal. The ledger's lock keeps two releases from charging one resource."""
    auction = proposal.auction
    require_manager(by, auction.default_id)
    lock_ledger(auction.default)
    now = lock_default_as_manager(auction.default, by=by, spare_bidding=True)
    require_pending(proposal)
    require(by != proposal.asked_by, "Another manager must release what you proposed.")
    case, pending = (restated_case(auction), None) if proposal.is_restatement else decided_case(auction)
    ledger_digest = pending.digest(case) if pending else ""
    if (canonical.digest(case), ledger_digest) != (proposal.case_digest, proposal.ledger_digest):
        raise Conflict("The figures are no longer those that were proposed. Propose again.")
    earlier, result = latest_statement(auction), replay(case)

    answer_request(proposal, granted=True, by=by, now=now)
    row = Result(
        auction=auction,
        version=earlier.row.version + 1 if earlier else 1,
        proposal=proposal,
        released_at=now,
        case_digest=proposal.case_digest,
        result_digest=canonical.digest(result),
    )
    statement = Statement(row, case, result)
    awards = [] if earlier else create_awards(statement)
    _assert_loss_matches_payments(statement)

    row.encrypt_content(auction, {"case": case, "result": result})
    digests = {"case": row.case_digest, "result": row.result_digest}
    action = "result.restated" if earlier else "result.released"
    row.log_number = audit.record(
        action, auction, by=by, proposal=proposal.id, version=row.version, **digests
    ).number
    row.save(force_insert=True)
    if pending:
        _assert_ledger_agrees(pending.post(row, case, by=by), statement)
    else:
        _post_restatement(statement, earlier, by=by)
    auction.state, auction.proposed_at, auction.ended_at = (
        AuctionState.RELEASED,
        None,
        auction.ended_at or now,
    )
    auction.save()
    _notify_everyone(auction, statement, earlier, awards)
    return row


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


def _notify_everyone(
    auction: Auction, statement: Statement, earlier: Statement | None, awards: list[Award]
) -> None:
    parties = auction.parties.filter(is_admitted=True)
    if earlier:
        notify_each(auction, {party: notice_texts.restated(party, statement, earlier) for party in parties})
    else:
        notify_each(auction, notice_texts.award_messages(awards, statement))
        effect = effect_of_result(statement.row)
        notify_each(auction, {party: notice_texts.result(party, statement, effect) for party in parties})
        if effect:
            others = {payer for payer, _ in effect.returns} - {HOUSE, DEFAULTER, *(p.code for p in parties)}
            messages = {code: notice_texts.returned(auction, code, effect) for code in sorted(others)}
            notify_by_code(auction.default, messages)
    notify_house(auction, Role.COMMITTEE, notice_texts.report_issued(statement, is_restatement=bool(earlier)))
