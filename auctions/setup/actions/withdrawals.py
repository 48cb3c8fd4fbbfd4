"""Taking a lot, or contracts, out of an announced auction [5.2; 7.5, ICSG 8.5]."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from auctions import preconditions
from auctions.committee.actions import require_consulted
from auctions.locks import lock_as_manager, void_proposal
from auctions.models import AuctionState, Lot, Position
from auctions.notices.kinds import NoticeKind
from auctions.parties.actions.late_changes import publish_with_time_to_bid
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.portfolio.actions.bulk_writes import write_splits
from auctions.portfolio.actions.positions import return_unsold
from auctions.portfolio.queries.accounts import sale_errors
from auctions.portfolio.queries.lookalikes import differing_columns, lookalikes_by_lot
from auctions.portfolio.queries.positions import holdings, unassigned_positions
from auctions.rules import CommitteeTopic
from auctions.rules.lookalikes import lookalikes_digest
from auctions.rules.splitting import split_holding
from auctions.setup.actions.lots import reload_lot, update_lot_fields
from auctions.setup.actions.specifications import publish_changes
from auctions.setup.queries.checklist import specification_errors
from dmsite.errors import FieldError, Refused, raise_if_errors, require
from dmsite.records import audit
from members.models import User

_MAX_LINES = 100


@transaction.atomic
def withdraw_lot(lot: Lot, *, by: User, reason: str, not_practicable: str = "") -> None:
    auction = lot.auction
    now = lock_as_manager(auction, preconditions.withdraw_lot, by=by)
    reload_lot(lot, auction)
    require(reason, "Say why.", "reason")
    require_consulted(auction, [CommitteeTopic.WITHDRAWAL], by=by, now=now, not_practicable=not_practicable)
    lot.withdrawn_at = now
    lot.save(update_fields=["withdrawn_at"])
    return_unsold(lot)
    void_proposal(auction)
    exceptional = (
        auction.state_at(now) == AuctionState.CLOSED and not auction.rulebook.withdraws_lot_after_close
    )
    audit.record("lot.withdrawn", auction, by=by, lot=lot.code, reason=reason, exceptional=exceptional)
    publish_changes(auction, now, kind=NoticeKind.LOT_WITHDRAWN, reason=reason)
    recalculate_requirements(auction)


@transaction.atomic
def withdraw_contracts(
    lot: Lot,
    quantities: Mapping[int, int],
    *,
    by: User,
    reason: str,
    not_practicable: str = "",
    **revalued: Decimal | None,
) -> None:
    """Take out so many contracts of each position, by its primary key. `revalued` is the new margin and so on.

    Reading: a bid was for the lot as it was, so it is void unless its firm submits it again.
    """
    now = lock_as_manager(lot.auction, preconditions.withdraw_contracts, by=by)
    reload_lot(lot, lot.auction)
    positions = [held for held in holdings(lot.positions.all()) if held.pk in quantities]
    require(positions and len(positions) == len(quantities), "Choose positions that are in this lot.")
    cuts = [split_holding(held, quantities[held.pk], None) for held in positions]
    taken = {cut.holding.pk: cut.parts[-1][1] for cut in cuts}
    changes = [_describe_position(one, taken[one.pk]) for one in lot.positions.iterator() if one.pk in taken]
    write_splits(cuts)
    require(lot.positions.exists(), "That is the whole lot. Withdraw the lot instead.")
    require_consulted(
        lot.auction, [CommitteeTopic.WITHDRAWAL], by=by, now=now, not_practicable=not_practicable
    )
    audit.record("contracts.withdrawn", lot.auction, by=by, lot=lot.code, contracts=changes, reason=reason)
    lines = _change_lines(lot, "Withdrawn", changes)
    _contracts_changed(lot, now, revalued, lines, by=by, kind=NoticeKind.CONTRACTS_WITHDRAWN, reason=reason)


@transaction.atomic
def add_contracts(
    lot: Lot,
    positions: QuerySet[Position],
    *,
    by: User,
    reason: str,
    not_practicable: str = "",
    same_contracts: bool = False,
    **revalued: Decimal | None,
) -> None:
    """Correct a lot's contracts before the opening, from those that are unassigned [2.6]."""
    now = lock_as_manager(lot.auction, preconditions.add_contracts, by=by)
    reload_lot(lot, lot.auction)
    added = unassigned_positions(lot.auction.default).filter(pk__in=positions.values("pk"))
    changes = [_describe_position(one, one.quantity) for one in added.iterator()]
    raise_if_errors(sale_errors(lot.auction.default, added))
    before = lookalikes_by_lot([lot])[lot]
    require(added.update(lot=lot), "Choose positions that are unassigned.")
    if not same_contracts and lookalikes_digest(found := lookalikes_by_lot([lot])[lot]) != lookalikes_digest(
        before
    ):
        message = (
            f"Rows would look the same to a bidder, but differ in: {'; '.join(differing_columns(found))}. "
            "Tick this if they are the same contracts. If they are not, give them their terms first."
        )
        raise Refused(FieldError(message, "same_contracts"))
    require_consulted(lot.auction, [CommitteeTopic.LOTS], by=by, now=now, not_practicable=not_practicable)
    audit.record("contracts.added", lot.auction, by=by, lot=lot.code, contracts=changes, reason=reason)
    lines = _change_lines(lot, "Added", changes)
    _contracts_changed(lot, now, revalued, lines, by=by, kind=NoticeKind.CONTRACTS_ADDED, reason=reason)


def _describe_position(position: Position, quantity: int) -> str:
    size = f"{position.currency} {quantity:,} notional" if position.notional else f"{quantity:,}"
    return f"{size} of {position.label}" + (f", {position.side}" if position.side else "")


def _change_lines(lot: Lot, verb: str, changes: list[str]) -> list[str]:
    """Every participant gets a copy, so a long list is cut short. The audit log has all of it."""
    lines = [f"Lot {lot.code}. {verb}: {change}." for change in changes[:_MAX_LINES]]
    if more := changes[_MAX_LINES:]:
        lines.append(f"Lot {lot.code}. {verb}: {len(more):,} more. Download the lot's positions again.")
    return lines


def _contracts_changed(
    lot: Lot,
    now: datetime,
    revalued: Mapping[str, Decimal | None],
    lines: list[str],
    *,
    by: User,
    kind: NoticeKind,
    reason: str,
) -> None:
    auction = lot.auction
    update_lot_fields(lot, {**revalued, "changed_in_version": auction.version + 1})
    raise_if_errors(specification_errors(lot))
    if auction.state_at(now) == AuctionState.OPEN:
        lines.append(
            f"Bids already made on lot {lot.code} are void unless you confirm or replace them before the close."
        )
        auction.reminded_at = None
        auction.save(update_fields=["reminded_at"])
    publish_with_time_to_bid(lot, now, by=by, kind=kind, reason=reason, changes=lines)
    recalculate_requirements(auction)
