"""A firm's account: what real defaults have charged and repaid, what it owes, and what it can still be asked for."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from auctions.models import Default, Party, RequestStatus
from dmsite import money
from members.models import DepositEntry, Firm
from waterfall.ledger import events, store
from waterfall.ledger.payers import RESOURCE_LABELS
from waterfall.models import LedgerStatement
from waterfall.replenishment.queries import (
    Debt,
    DebtKey,
    PaymentLine,
    debts,
    payments,
    real_currencies,
    real_defaults,
)
from waterfall.rules.ledger.events import Resource
from waterfall.rules.ledger.state import Ledger


@dataclass(frozen=True, slots=True)
class AccountLine:
    """One resource in one default."""

    default: Default
    resource: str
    charged: Decimal
    repaid: Decimal

    @property
    def resource_label(self) -> str:
        return RESOURCE_LABELS[self.resource]

    @property
    def net(self) -> Decimal:
        return money.difference(self.charged, self.repaid)


@dataclass(frozen=True, slots=True)
class AtRisk:
    """The most that the defaults in progress can still take, on top of what they have charged."""

    fund: Decimal
    assessment: Decimal
    deposit: Decimal

    @property
    def total(self) -> Decimal:
        return money.total([self.fund, self.assessment, self.deposit])


@dataclass(frozen=True, slots=True)
class CurrencyAccount:
    currency: str
    lines: list[AccountLine]
    debts: list[Debt]
    at_risk: AtRisk
    paid_out: Decimal
    """Returns to its fund that are repaid in cash, as they were more than it had to replenish."""

    @property
    def net_charged(self) -> Decimal:
        return money.total(line.net for line in self.lines)

    @property
    def owed(self) -> Decimal:
        return money.total(debt.owed for debt in self.debts)

    @property
    def overdue(self) -> Decimal:
        return money.total(debt.overdue for debt in self.debts)


@dataclass(frozen=True, slots=True)
class FirmAccount:
    firm: Firm
    currencies: list[CurrencyAccount]
    """Its own, and any other in which it has been charged or is at risk."""
    statements: list[LedgerStatement]
    payments: list[PaymentLine]


def firm_account(firm: Firm) -> FirmAccount:
    accounts = (_in_currency(firm, store.state_of_currency(currency)) for currency in real_currencies())
    released = LedgerStatement.objects.filter(standing=RequestStatus.GRANTED, default__is_drill=False)
    return FirmAccount(
        firm,
        [each for each in accounts if each.lines or each.at_risk.total or each.currency == firm.currency],
        [
            each
            for each in released.select_related("default").order_by("-answered_at")
            if firm.code in each.names
        ],
        payments(firm.code),
    )


def drill_account(party: Party) -> CurrencyAccount:
    """A stand-in's account in its drill's own ledger, where nothing is called or paid."""
    default = party.auction.default
    ledger = store.state_for(default)
    charges = ledger.defaults[events.default_id(default)].charges
    owed = {
        DebtKey(party.code, "fund", None): ledger.to_replenish.get(Resource(party.code, "fund"), 0),
        DebtKey(party.code, "assessment", default.pk): charges.get(Resource(party.code, "assessment"), 0),
    }
    own = [
        Debt(
            key,
            default.currency,
            party.name,
            default if key.default_id else None,
            events.from_units(units, default.currency),
            [],
        )
        for key, units in owed.items()
        if units
    ]
    return _account(party.code, ledger, {events.default_id(default): default}, own, Decimal(0))


def _in_currency(firm: Firm, ledger: Ledger) -> CurrencyAccount:
    own = [debt for debt in debts(ledger) if debt.key.payer == firm.code]
    return _account(
        firm.code, ledger, real_defaults(ledger.currency), own, _deposits_held(firm, ledger.currency)
    )


def _account(
    code: str, ledger: Ledger, defaults: dict[str, Default], owed: list[Debt], deposit: Decimal
) -> CurrencyAccount:
    amount = partial(events.from_units, currency=ledger.currency)
    charged: Counter[tuple[str, str]] = Counter()
    repaid: Counter[tuple[str, str]] = Counter()
    for outcome in ledger.outcomes.values():
        for each, units in outcome.changes.items():
            if each.payer == code:
                (charged if units > 0 else repaid)[outcome.default, each.name] += abs(units)
    running = [
        name for name, default in defaults.items() if not default.concluded_at and name in ledger.defaults
    ]
    at_risk = ledger.still_at_risk(code, running)
    return CurrencyAccount(
        currency=ledger.currency,
        lines=[
            AccountLine(defaults[name], resource, amount(units), amount(repaid[name, resource]))
            for (name, resource), units in charged.items()
        ],
        debts=owed,
        at_risk=AtRisk(amount(at_risk["fund"]), amount(at_risk["assessment"]), deposit),
        paid_out=amount(ledger.paid_out[Resource(code, "fund")]),
    )


def _deposits_held(firm: Firm, currency: str) -> Decimal:
    real = Party.objects.filter(
        firm=firm, auction__default__is_drill=False, auction__default__currency=currency
    )
    entries = DepositEntry.objects.filter(deposit__in=real.values("deposit"))
    return money.total(entries.values_list("amount", flat=True))
