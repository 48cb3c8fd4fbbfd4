"""The defaulter's positions: entering them, putting them into lots, and taking back what is unsold."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from auctions.actions.defaults import add_cost
from auctions.actions.locks import begin_on_default
from auctions.models import Default, Lot, Position, State
from auctions.queries.positions import movable, unassigned
from dmsite import audit, limits, money
from dmsite.faults import Conflict, require
from members.models import User

_COPIED = (
    "default_id",
    "contract",
    "description",
    "currency",
    "group",
    "offset_set",
    "mark",
    "hedge",
    "extras",
)
BATCH = 2000


@transaction.atomic
def add_position(default: Default, *, by: User, lot: Lot | None = None, **fields: Any) -> Position:
    begin_on_default(default, by=by)
    entered = default.positions.filter(unsold_from=None).count()
    require(entered < limits.POSITIONS, f"A default holds at most {limits.POSITIONS:,} positions.")
    require(fields["quantity"], "The quantity cannot be 0.", "quantity")
    _require_draft_lot(lot, default)
    position = default.positions.create(lot=lot, **fields)
    audit.record("position.added", default, by=by, contract=position.contract, quantity=position.quantity)
    return position


@transaction.atomic
def change_position(position: Position, *, by: User, lot: Lot | None = None, **fields: Any) -> None:
    default = position.default
    begin_on_default(default, by=by)
    _require_movable(position)
    require(fields["quantity"], "The quantity cannot be 0.", "quantity")
    _require_draft_lot(lot, default)
    Position.objects.filter(pk=position.pk).update(lot=lot, **fields)
    audit.record("position.changed", default, by=by, was=[position.contract, position.quantity], **fields)


@transaction.atomic
def remove_position(position: Position, *, by: User) -> None:
    begin_on_default(position.default, by=by)
    _require_movable(position)
    audit.record(
        "position.removed", position.default, by=by, contract=position.contract, quantity=position.quantity
    )
    position.delete()


@transaction.atomic
def move_positions(default: Default, positions: QuerySet[Position], *, by: User, lot: Lot | None) -> int:
    """Put positions into a draft lot, or with None take them out of theirs. Returns how many."""
    begin_on_default(default, by=by)
    _require_draft_lot(lot, default)
    chosen = movable(default).filter(pk__in=positions.values("pk"))
    if chosen.count() != positions.count():
        raise Conflict("Some of those positions are sold, or in a lot that has been announced.")
    moved = chosen.update(lot=lot)
    require(moved, "Choose at least one position.")
    audit.record("positions.moved", default, by=by, count=moved, lot=lot and [lot.auction.number, lot.code])
    return moved


@transaction.atomic
def sell_directly(
    default: Default, positions: QuerySet[Position], *, by: User, description: str, amount: Decimal
) -> None:
    """Record a sale outside any auction [ICC 2.5; ICEU 1.2]. `amount` is its cost; a gain is negative."""
    sale = add_cost(default, by=by, description=description, amount=amount, is_sale=True)
    wanted = positions.count()
    sold = unassigned(default).filter(pk__in=positions.values("pk")).update(sale=sale)
    require(sold, "Choose at least one position.")
    if sold != wanted:
        raise Conflict("Only unassigned positions can be sold directly. Take them out of their lots first.")
    audit.record("positions.sold", default, by=by, count=sold, description=description)


def part_of(position: Position, quantity: int, **placed: Any) -> Position:
    """An unsaved row for part of a position, with its share of the margin."""
    places = money.MINOR_PLACES[position.currency]
    margin = position.margin and money.part_of(position.margin, quantity, position.quantity, places)
    return Position(
        **{name: getattr(position, name) for name in _COPIED}, quantity=quantity, margin=margin, **placed
    )


def return_unsold(lot: Lot, unsold: Iterable[tuple[Position, int]] | None = None) -> None:
    """Make what a lot did not sell (by default, all of it) unassigned again."""
    if unsold is None:
        unsold = ((position, position.quantity) for position in lot.positions.all())
    rows: Sequence[Position] = [part_of(position, left, unsold_from=lot) for position, left in unsold if left]
    Position.objects.bulk_create(rows, batch_size=BATCH)


def _require_movable(position: Position) -> None:
    if not movable(position.default).filter(pk=position.pk).exists():
        raise Conflict("That position is sold, or in a lot that has been announced.")


def _require_draft_lot(lot: Lot | None, default: Default) -> None:
    if (
        lot
        and not Lot.objects.filter(pk=lot.pk, auction__default=default, auction__state=State.DRAFT).exists()
    ):
        raise Conflict(f"Lot {lot.code} is not in a draft auction of this default.")
