"""What an auction's release did to its default's money, or would do."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from dmsite import money
from waterfall.ledger import events, store
from waterfall.models import LedgerEntry, Result
from waterfall.rules.ledger.events import Release, Resource, Statement
from waterfall.rules.ledger.state import Ledger as LedgerState


@dataclass(frozen=True, slots=True, kw_only=True)
class LedgerEffect:
    changes: Mapping[Resource, Decimal]
    """What each resource is charged, or (negative) gets back."""
    charges: Mapping[Resource, Decimal]
    """What the default has taken in all, afterwards."""
    paid_out: Mapping[Resource, Decimal]
    """The part of a return that is paid in cash, as the resource has been replenished."""
    charged_before: Decimal
    net_loss: Decimal
    uncovered: Decimal
    surplus: Decimal
    brought_forward: Decimal
    """What was uncovered before, or (negative) an earlier gain that nothing had used."""
    borne_by_customers: Decimal
    """What customer accounts' own margins meet, or (negative) the gain that those accounts keep."""
    is_as_released: bool = False
    """Whether it was released before there was a ledger."""

    @property
    def returns(self) -> dict[Resource, Decimal]:
        return {resource: money.negated(amount) for resource, amount in self.changes.items() if amount < 0}

    @property
    def returned(self) -> Decimal:
        return money.total(self.returns.values())

    @property
    def charged_in_all(self) -> Decimal:
        return money.total(self.charges.values())

    @property
    def adds_to_result(self) -> bool:
        """Whether it says anything that the auction's own result does not."""
        return not self.is_as_released and any(
            (self.charged_before, self.brought_forward, self.borne_by_customers)
        )

    def returns_to(self, payer: str) -> dict[str, Decimal]:
        return {resource.name: amount for resource, amount in self.returns.items() if resource.payer == payer}

    def charged_to(self, payer: str) -> Decimal:
        return money.total(amount for resource, amount in self.charges.items() if resource.payer == payer)


def effect_on(
    state: LedgerState, event: Release | Statement, *, is_as_released: bool = False
) -> LedgerEffect:
    """A what-if: the state stays as it is."""
    state, before = state.copy(), state.defaults[event.default]
    outcome, after = state.apply(event), state.defaults[event.default]

    def amount(units: int) -> Decimal:
        return events.from_units(units, state.currency)

    def amounts(units: Mapping[Resource, int]) -> dict[Resource, Decimal]:
        return {resource: amount(each) for resource, each in units.items()}

    return LedgerEffect(
        changes=amounts(outcome.changes),
        charges=amounts(after.charges),
        paid_out=amounts(outcome.paid_out),
        charged_before=amount(before.charged),
        net_loss=amount(after.net_loss),
        uncovered=amount(after.uncovered),
        surplus=amount(after.surplus),
        brought_forward=amount(before.brought_forward),
        borne_by_customers=amount(before.borne_by_customers(event.costs)),
        is_as_released=is_as_released,
    )


def effect_of_result(row: Result) -> LedgerEffect | None:
    """As of its release. None only if the result could not enter the ledger."""
    entry = LedgerEntry.objects.select_related("ledger").filter(result=row).first()
    if entry is None:
        return None
    state = store.load_stored(entry.ledger, until=entry.log_number - 1).state
    event = store.stored_event(entry)
    assert isinstance(event, Release | Statement)
    return effect_on(state, event, is_as_released=entry.type == store.RELEASED_BEFORE)
