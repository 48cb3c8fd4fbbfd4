"""The defaulter's positions: entering them, putting them into lots, and taking back what is unsold."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from auctions.locks import lock_default_as_manager
from auctions.models import HOUSE_ACCOUNT, Auction, AuctionState, CustomerAccount, Default, Lot, Position
from auctions.portfolio.actions.bulk_writes import (
    INHERITED_FIELDS,
    insert_unsold,
    staged_unsold,
    write_splits,
)
from auctions.portfolio.queries.accounts import accounts_of, label_accounts, ported_labels, sale_errors
from auctions.portfolio.queries.positions import (
    TRADE_ID,
    holdings,
    movable_positions,
    trade_count,
    unassigned_positions,
)
from auctions.rules.holdings import amount_of_part
from auctions.rules.splitting import SplitPart, split_by_contracts, split_by_percent
from auctions.setup.actions.defaults import add_cost
from auctions.setup.actions.lots import add_lot, draft_auction
from dmsite import money
from dmsite.conf import limits
from dmsite.errors import Conflict, FieldError, raise_if_errors, require
from dmsite.records import audit
from members.models import User

APPORTIONED_FIELDS = ("lot", "quantity", "margin", "value", "currency", "margin_currency", "value_currency")
"""The fields that `return_unsold` reads."""


@transaction.atomic
def add_position(
    default: Default, *, by: User, lot: Lot | None = None, cost: Decimal | None = None, **fields: Any
) -> Position:
    """`cost` is what a hedge cost to put on, which is booked to the hedge's account. A gain is negative."""
    lock_default_as_manager(default, by=by)
    require(
        trade_count(default) < limits.POSITIONS, f"A default holds at most {limits.POSITIONS:,} positions."
    )
    _check_quantity(fields["quantity"])
    _require_draft_lot(lot, default)
    _require_unported(default, fields.get("account", ""))
    position = default.positions.create(lot=lot, **fields)
    if cost:
        require(
            position.hedge,
            "Only a hedge has a cost of its own. Tick that it is one, or leave this empty.",
            "cost",
        )
        account = _only_account(default, default.positions.filter(pk=position.pk), "account")
        description = f"Hedge: {position.label}"
        add_cost(
            default, by=by, description=description, amount=cost, account=account, hedge_trade=position.pk
        )
    audit.record("position.added", default, by=by, contract=position.label, quantity=position.quantity)
    return position


@transaction.atomic
def change_position(position: Position, *, by: User, lot: Lot | None = None, **fields: Any) -> None:
    default = position.default
    lock_default_as_manager(default, by=by)
    _require_movable(position)
    _check_quantity(fields["quantity"])
    _require_draft_lot(lot, default)
    position.refresh_from_db()
    label, accounts = fields.get("account", position.account), label_accounts(default.pk)
    _require_unported(default, label)
    require(
        accounts.get(label, HOUSE_ACCOUNT) == accounts.get(position.account, HOUSE_ACCOUNT)
        or not default.costs.filter(hedge_trade=position.origin or position.pk).exists(),
        "This hedge's cost is booked to its account. Remove the hedge, and add it again in the other.",
        "account",
    )
    Position.objects.filter(pk=position.pk).update(lot=lot, **fields)
    audit.record("position.changed", default, by=by, was=[position.label, position.quantity], **fields)


@transaction.atomic
def remove_position(position: Position, *, by: User) -> None:
    lock_default_as_manager(position.default, by=by)
    _require_movable(position)
    audit.record(
        "position.removed", position.default, by=by, contract=position.label, quantity=position.quantity
    )
    _delete(position.default, Position.objects.filter(pk=position.pk), by=by)


@transaction.atomic
def move_positions(default: Default, positions: QuerySet[Position], *, by: User, lot: Lot | None) -> int:
    """Put positions into a draft lot, or with None take them out of theirs. Returns how many."""
    lock_default_as_manager(default, by=by)
    _require_draft_lot(lot, default)
    moved = require_all_movable(default, positions).update(lot=lot)
    audit.record("positions.moved", default, by=by, count=moved, lot=lot and [lot.auction.number, lot.code])
    return moved


@transaction.atomic
def sell_directly(
    default: Default, positions: QuerySet[Position], *, by: User, description: str, amount: Decimal
) -> None:
    """Record a sale outside any auction [ICC 2.5; ICEU 1.2]. `amount` is its cost; a gain is negative."""
    lock_default_as_manager(default, by=by)
    account = _only_account(default, positions)
    sale = add_cost(default, by=by, description=description, amount=amount, account=account, is_sale=True)
    wanted = positions.count()
    sold = unassigned_positions(default).filter(pk__in=positions.values("pk")).update(sale=sale)
    require(sold, "Choose at least one position.")
    if sold != wanted:
        raise Conflict("Only unassigned positions can be sold directly. Take them out of their lots first.")
    audit.record("positions.sold", default, by=by, count=sold, description=description)


@transaction.atomic
def remove_positions(default: Default, positions: QuerySet[Position], *, by: User, reason: str) -> int:
    lock_default_as_manager(default, by=by)
    removed = _delete(default, require_all_movable(default, positions), by=by)
    audit.record("positions.removed", default, by=by, count=removed, reason=reason)
    return removed


@transaction.atomic
def split_off(
    default: Default,
    positions: QuerySet[Position],
    *,
    by: User,
    lot: Lot | None,
    percent: Decimal | None = None,
    contracts: int | None = None,
) -> None:
    """Put a percentage, or so many contracts, of each position into a draft lot, or with None into no lot."""
    lock_default_as_manager(default, by=by)
    _require_draft_lot(lot, default)
    require(bool(percent) != bool(contracts), "Give either a percentage or a number of contracts.", "percent")
    held, target = holdings(require_all_movable(default, positions)), lot.pk if lot else None
    cuts = (
        split_by_percent(held, percent, target)
        if percent
        else split_by_contracts(held, contracts or 0, target)
    )
    write_splits(cuts)
    part = {"percent": percent} if percent else {"contracts": contracts}
    placed = lot and [lot.auction.number, lot.code]
    audit.record("positions.split", default, by=by, count=len(held), lot=placed, **part)


@transaction.atomic
def new_draft_lot(default: Default, *, by: User, auction: Auction | None = None) -> Lot:
    """An empty lot in this auction, or else in the latest draft, which is made if there is none."""
    lock_default_as_manager(default, by=by)
    auction = (
        auction or default.auctions.filter(state=AuctionState.DRAFT).last() or draft_auction(default, by=by)
    )
    return add_lot(auction, by=by)


def position_part(position: Position, quantity: int, **placed: Any) -> Position:
    """An unsaved row for part of a position, with its share of the margin and the value."""
    copied = {name: getattr(position, name) for name in INHERITED_FIELDS}
    origin = position.origin or position.pk
    margin, value = _amounts(position, quantity)
    return Position(**copied, origin=origin, quantity=quantity, margin=margin, value=value, **placed)


def return_unsold(lot: Lot) -> None:
    """Make all of a lot's positions unassigned again."""
    whole = ((position, position.quantity) for position in lot.positions.only(*APPORTIONED_FIELDS))
    with staged_unsold(unsold_parts(lot, whole)) as rows:
        insert_unsold(rows)


def unsold_parts(lot: Lot, unsold: Iterable[tuple[Position, int]]) -> list[tuple[int, *SplitPart]]:
    return [(position.pk, lot.pk, left, *_amounts(position, left)) for position, left in unsold if left]


def require_all_movable(default: Default, positions: QuerySet[Position]) -> QuerySet[Position]:
    """The positions, if there are some and every one of them can be moved."""
    chosen, wanted = movable_positions(default).filter(pk__in=positions.values("pk")), positions.count()
    require(wanted, "Choose at least one position.")
    if chosen.count() != wanted:
        raise Conflict("Some of those positions are sold, ported, or in a lot that has been announced.")
    return chosen


def _only_account(default: Default, positions: QuerySet[Position], field: str = "") -> CustomerAccount | None:
    """The account to which money for these positions is booked. None is the house account."""
    raise_if_errors(FieldError(error, field) for error in sale_errors(default, positions))
    codes = accounts_of(default, positions)
    require(
        len(codes) <= 1,
        "Those positions are in several accounts. Record each account's part of the sale, with its own amount.",
    )
    return default.accounts.filter(code__in=codes).first()


def _require_unported(default: Default, label: str) -> None:
    require(label not in ported_labels(default), "That account has been ported.", "account")


def _delete(default: Default, positions: QuerySet[Position], *, by: User) -> int:
    """A hedge that was entered by mistake takes its cost with it, once no part of it is left."""
    costs = list(default.costs.filter(hedge_trade__in=positions.values(trade=TRADE_ID)))
    removed, _ = positions.delete()
    for cost in costs:
        if not default.positions.alias(trade=TRADE_ID).filter(trade=cost.hedge_trade).exists():
            description, amount = f"Removed. {cost.description}", money.negated(cost.amount)
            add_cost(default, by=by, description=description, amount=amount, account=cost.account)
    return removed


def _amounts(position: Position, quantity: int) -> tuple[Decimal | None, Decimal | None]:
    """The margin and the value of a part."""
    return (
        amount_of_part(position.margin, position.margined_in, quantity, position.quantity),
        amount_of_part(position.value, position.valued_in, quantity, position.quantity),
    )


def _check_quantity(quantity: int) -> None:
    require(quantity, "The quantity cannot be 0.", "quantity")
    require(
        abs(quantity) <= limits.CONTRACTS,
        f"A position's quantity is at most {limits.CONTRACTS:,}.",
        "quantity",
    )


def _require_movable(position: Position) -> None:
    if not movable_positions(position.default).filter(pk=position.pk).exists():
        raise Conflict("That position is sold, ported, or in a lot that has been announced.")


def _require_draft_lot(lot: Lot | None, default: Default) -> None:
    if (
        lot
        and not Lot.objects.filter(
            pk=lot.pk, auction__default=default, auction__state=AuctionState.DRAFT
        ).exists()
    ):
        raise Conflict(f"Lot {lot.code} is not in a draft auction of this default.")
