"""The release: it forms the contracts, charges the loss and tells everyone, or does none of these [5.8]."""

from decimal import Decimal

from django.db import transaction

from auctions.locks import answer_request, lock_default_as_manager
from auctions.models import Auction, AuctionState
from auctions.notices.actions import notify_each, notify_house
from dmsite import money
from dmsite.errors import Conflict, require
from dmsite.records import audit, canonical
from members.deposits.actions import apply_to_loss
from members.models import Role, User
from waterfall.cases import Statement, current_case, latest_statement, restated_case
from waterfall.desk.actions import require_pending
from waterfall.models import Award, Proposal, Result
from waterfall.results import notice_texts
from waterfall.results.actions.awards import create_awards
from waterfall.rules import loss_from_payments, replay


@transaction.atomic
def release(proposal: Proposal, *, by: User) -> Result:
    """Release exactly this proposal. The default's lock keeps two releases from charging one resource."""
    auction = proposal.auction
    now = lock_default_as_manager(auction.default, by=by)
    require_pending(proposal)
    require(by != proposal.asked_by, "Another manager must release what you proposed.")
    case = restated_case(auction) if proposal.is_restatement else current_case(auction)
    if canonical.digest(case) != proposal.case_digest:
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
    auction.default.costs.filter(charged_in=None).update(charged_in=auction)
    auction.default.auctions.update(proposed_at=None)
    auction.state, auction.proposed_at, auction.ended_at = (
        AuctionState.RELEASED,
        None,
        auction.ended_at or now,
    )
    auction.save()

    row.encrypt_content(auction, {"case": case, "result": result})
    digests = {"case": row.case_digest, "result": row.result_digest}
    action = "result.restated" if earlier else "result.released"
    row.log_number = audit.record(
        action, auction, by=by, proposal=proposal.id, version=row.version, **digests
    ).number
    row.save(force_insert=True)
    _apply_deposits(auction, statement, earlier, by=by)
    _notify_everyone(auction, statement, earlier, awards)
    return row


def _assert_loss_matches_payments(statement: Statement) -> None:
    """The loss that is charged must follow from the payments in the stored contracts, or nothing is released."""
    payments = Award.objects.filter(lot__auction=statement.row.auction).values_list("lot__code", "payment")
    if loss_from_payments(statement.case, payments) != Decimal(statement.result["loss"]):
        raise AssertionError("The winners' payments do not add up to the loss.")


def _apply_deposits(auction: Auction, statement: Statement, earlier: Statement | None, *, by: User) -> None:
    for customer in auction.parties.select_related("deposit__firm").filter(deposit__isnull=False):
        assert customer.deposit is not None
        now, before = (
            each.charge(customer.code, "deposit") if each else "0" for each in (statement, earlier)
        )
        reference = f"{auction}, statement {statement.row.version}"
        apply_to_loss(customer.deposit, by=by, amount=money.difference(now, before), reference=reference)


def _notify_everyone(
    auction: Auction, statement: Statement, earlier: Statement | None, awards: list[Award]
) -> None:
    parties = auction.parties.filter(is_admitted=True)
    if earlier:
        notify_each(auction, {party: notice_texts.restated(party, statement, earlier) for party in parties})
    else:
        notify_each(auction, notice_texts.award_messages(awards, statement))
        notify_each(auction, {party: notice_texts.result(party, statement) for party in parties})
    notify_house(auction, Role.COMMITTEE, notice_texts.report_issued(statement, is_restatement=bool(earlier)))
