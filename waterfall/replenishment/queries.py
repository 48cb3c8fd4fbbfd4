"""What each member and the clearing house owe after a charge, what has been called, and what is overdue."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from django.utils import timezone

from auctions.models import Default, RequestStatus
from auctions.rules.values import HOUSE
from dmsite import money
from dmsite.db import clock
from waterfall.ledger import events, store
from waterfall.ledger.payers import RESOURCE_LABELS, register_names
from waterfall.models import Call, Conclusion, LedgerStatement, Payment
from waterfall.rules import calls
from waterfall.rules.ledger.state import Ledger
from waterfall.statements.queries import reference

_Record = TypeVar("_Record", Call, Payment)


class DebtKey(NamedTuple):
    payer: str
    resource: str
    default_id: int | None
    """Only an assessment has one."""

    def __str__(self) -> str:
        return f"{self.resource}:{self.default_id or ''}:{self.payer}"


@dataclass(frozen=True, slots=True)
class DueAmount:
    """What is still owed on one call."""

    amount: Decimal
    due_on: date
    is_overdue: bool


@dataclass(frozen=True, slots=True)
class Debt:
    """A resource to replenish, or an assessment to pay."""

    key: DebtKey
    currency: str
    name: str
    default: Default | None
    owed: Decimal
    due: list[DueAmount]

    @property
    def label(self) -> str:
        return debt_label(self.key.resource, self.default)

    @property
    def kind(self) -> str:
        """`house`, `fund` or `assessment`."""
        return HOUSE if self.key.payer == HOUSE else self.key.resource

    @property
    def uncalled(self) -> Decimal:
        return money.difference(self.owed, money.total(each.amount for each in self.due))

    @property
    def overdue(self) -> Decimal:
        return money.total(each.amount for each in self.due if each.is_overdue)


def real_currencies() -> list[str]:
    """Those that have a ledger."""
    return sorted(set(Default.objects.filter(is_drill=False).values_list("currency", flat=True)))


def real_defaults(currency: str) -> dict[str, Default]:
    """By their ids in the ledger."""
    return {
        events.default_id(each): each for each in Default.objects.filter(currency=currency, is_drill=False)
    }


def all_debts() -> list[Debt]:
    return [debt for currency in real_currencies() for debt in debts(store.state_of_currency(currency))]


def debts(ledger: Ledger) -> list[Debt]:
    """All that is owed in a real ledger: the clearing house's first, then by name."""
    currency, defaults = ledger.currency, real_defaults(ledger.currency)
    changes = _changes(ledger, defaults)
    paid = _by_debt(Payment.objects.filter(currency=currency, resource="assessment"))
    owed = {DebtKey(each.payer, each.name, None): units for each, units in ledger.to_replenish.items()}
    for key in (key for key in changes if key.default_id):
        payments = ((each.after, events.to_units(each.amount, currency)) for each in paid[key])
        owed[key] = calls.unpaid(changes[key], payments)

    called, names = _by_debt(Call.objects.filter(currency=currency)), register_names()
    by_pk, today = {each.pk: each for each in defaults.values()}, timezone.localdate(clock.now())
    found = [
        Debt(
            key,
            currency,
            names.get(key.payer, key.payer),
            by_pk[key.default_id] if key.default_id else None,
            events.from_units(units, currency),
            _due(units, changes[key], called[key], today),
        )
        for key, units in owed.items()
        if units > 0
    ]
    return sorted(found, key=lambda debt: (debt.kind != HOUSE, debt.name, bool(debt.default), debt.label))


def _due(owed: int, changes: Sequence[int], called: Sequence[Call], today: date) -> list[DueAmount]:
    amounts = calls.outstanding(owed, changes, (call.after for call in called))
    return [
        DueAmount(events.from_units(units, call.currency), call.due_on, call.due_on < today)
        for call, units in zip(called, amounts, strict=True)
        if units
    ]


def _changes(ledger: Ledger, defaults: dict[str, Default]) -> dict[DebtKey, list[int]]:
    """What each auction and statement did to each debt. A default concluded before the ledger counts as paid."""
    approved = set(
        Conclusion.objects.filter(standing=RequestStatus.GRANTED).values_list("default", flat=True)
    )
    released = LedgerStatement.objects.filter(standing=RequestStatus.GRANTED).select_related("default")
    statements = {reference(each.default, each.number) for each in released}
    changes: dict[DebtKey, list[int]] = defaultdict(lambda: [0] * len(ledger.outcomes))
    for at, outcome in enumerate(ledger.outcomes.values()):
        default = defaults[outcome.default]
        if default.concluded_at and default.pk not in approved and outcome.id not in statements:
            continue
        for each, units in outcome.changes.items():
            changes[DebtKey(each.payer, each.name, default.pk if each.name == "assessment" else None)][at] = (
                units
            )
    return changes


def _by_debt(records: Iterable[_Record]) -> dict[DebtKey, list[_Record]]:
    grouped = defaultdict(list)
    for each in records:
        grouped[key_of(each)].append(each)
    return grouped


def key_of(record: Call | Payment) -> DebtKey:
    return DebtKey(record.payer, record.resource, record.default_id)


@dataclass(frozen=True, slots=True)
class PaymentLine:
    payment: Payment
    name: str
    label: str


def payments(payer: str | None = None) -> list[PaymentLine]:
    """The latest first."""
    rows, names = Payment.objects.select_related("default", "by").order_by("-pk"), register_names()
    return [
        PaymentLine(each, names.get(each.payer, each.payer), debt_label(each.resource, each.default))
        for each in (rows if payer is None else rows.filter(payer=payer))
    ]


def debt_label(resource: str, default: Default | None) -> str:
    label = RESOURCE_LABELS[resource]
    return f"{label}, default of {default.defaulter_name}" if default else label
