"""Whether an event fits the ledger so far. Each error names a field of the event's JSON."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from auctions.rules.field_reader import printable
from auctions.rules.values import HOUSE
from dmsite.errors import FieldError
from dmsite.money import format_money, from_units
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.events import (
    HOUSE_ACCOUNT,
    HOUSE_RESOURCES,
    PLAIN_ORDER,
    Declaration,
    Event,
    FiguresChange,
    Release,
    Replenishment,
    Resource,
    Statement,
)

if TYPE_CHECKING:
    from waterfall.rules.ledger.state import Ledger

_Errors = Iterator[FieldError]


def event_errors(ledger: "Ledger", event: Event) -> _Errors:
    if event.date < ledger.latest_date:
        yield FieldError(f"This is earlier than the event before it, on {ledger.latest_date}.", "date")
    if isinstance(event, Declaration | Release | Statement) and (
        event.id in ledger.defaults or event.id in ledger.outcomes
    ):
        yield FieldError(f'The id "{printable(event.id)}" is used twice.', "id")
    if isinstance(event, Declaration):
        yield from _declaration_errors(ledger, event)
    elif isinstance(event, Replenishment):
        yield from _replenishment_errors(ledger, event)
    elif isinstance(event, Release | Statement | FiguresChange):
        default = ledger.defaults.get(event.default)
        if default is None:
            yield _unknown("default", event.default, "default")
        elif isinstance(event, FiguresChange):
            yield from _figures_errors(default, event)
        else:
            yield from _settlement_errors(ledger, default, event)


def _unknown(what: str, name: str, field: str) -> FieldError:
    return FieldError(f'There is no {what} "{printable(name)}".', field)


def _declaration_errors(ledger: "Ledger", event: Declaration) -> _Errors:
    if event.member in ledger.in_default:
        yield FieldError(f'"{printable(event.member)}" is in default already.', "member")
    elif event.member not in ledger.members:
        yield _unknown("member", event.member, "member")
    yield from _account_errors(event.customer_accounts)


def _account_errors(accounts: Collection[str]) -> _Errors:
    if HOUSE_ACCOUNT in accounts:
        yield FieldError('A customer account cannot be called "house".', "customer_accounts.house")


def _figures_errors(default: DefaultState, event: FiguresChange) -> _Errors:
    if event.customer_accounts is not None:
        yield from _account_errors(event.customer_accounts)
        for name, account in default.accounts.items():
            if account.loss and name not in event.customer_accounts:
                message = f'The account "{printable(name)}" has a loss or a gain, so it must stay.'
                yield FieldError(message, "customer_accounts")


def _replenishment_errors(ledger: "Ledger", event: Replenishment) -> _Errors:
    owed = ledger.to_replenish[Resource(event.payer, event.resource)]
    resources = HOUSE_RESOURCES if event.payer == HOUSE else ("fund",)
    # A member that has left the register still owes what it owed.
    if event.payer != HOUSE and event.payer not in ledger.members and not owed:
        yield _unknown("member", event.payer, "payer")
    elif event.resource not in resources:
        yield FieldError(f"This must be {' or '.join(resources)}.", "resource")
    elif event.amount <= 0:
        yield FieldError("This must be above 0.", "amount")
    elif event.amount > owed:
        figure = format_money(from_units(owed, ledger.places), ledger.currency)
        yield FieldError(f"This is more than the {figure} that is to replenish.", "amount")


def _settlement_errors(ledger: "Ledger", default: DefaultState, event: Release | Statement) -> _Errors:
    known: Collection[str]
    if isinstance(event, Release):
        field, name, known, what = "follows", event.follows, default.auctions, "earlier auction"
    else:
        field, name, what = "order_of", event.order_of, "earlier auction or statement"
        known = default.orders_used
    if name and name not in known:
        is_anothers = name in ledger.outcomes and ledger.outcomes[name].default != default.id
        another = FieldError(f'"{printable(name)}" belongs to another default.', field)
        yield another if is_anothers else _unknown(what, name, field)
    for index, cost in enumerate(event.costs):
        if cost.account != HOUSE_ACCOUNT and cost.account not in default.customer_accounts:
            yield _unknown("account", cost.account, f"costs[{index}].account")
    left = Counter(default.taken)
    orders = {PLAIN_ORDER, *default.auctions, event.id if isinstance(event, Release) else PLAIN_ORDER}
    for index, movement in enumerate(event.given or ()):
        if movement.order not in orders:
            yield _unknown("auction", movement.order, f"given[{index}].order")
        if movement.kind != "draw":
            left.subtract(movement.amounts)
            if any(left[resource] < 0 for resource in movement.amounts):
                yield FieldError("This returns more than the default has taken.", f"given[{index}].amounts")
