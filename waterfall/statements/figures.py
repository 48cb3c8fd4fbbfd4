"""What a statement charges or returns, and why, read from the ledger."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

from auctions.models import Auction, Cost, Default
from dmsite import money
from dmsite.records import canonical
from waterfall.ledger import events
from waterfall.ledger.payers import RESOURCE_LABELS, PayerAmount, in_turn
from waterfall.rules.ledger.events import Movement
from waterfall.rules.ledger.state import Ledger, Outcome
from waterfall.rules.order import Resource


@dataclass(frozen=True, slots=True)
class Change(PayerAmount):
    """`amount` is a charge, or if negative a return."""

    before: Decimal
    after: Decimal
    """All that the default has taken from this resource."""
    paid_out: Decimal
    """The part of a return that is repaid in cash, as it is more than was to replenish."""
    reasons: list[str]
    """They give no other payer's figure, so the payer may read them."""


@dataclass(frozen=True, slots=True)
class StepTotal:
    action: str
    label: str
    amount: Decimal


@dataclass(frozen=True, slots=True)
class StatementFigures:
    default: Default
    costs: Sequence[Cost]
    order: Auction | None
    """None for the plain order."""
    loss_before: Decimal
    loss: Decimal
    charged_before: Decimal
    charged: Decimal
    uncovered: Decimal
    changes: list[Change]
    steps: list[StepTotal]

    @property
    def digest(self) -> str:
        changes = [[each.payer, each.resource, each.amount, each.paid_out] for each in self.changes]
        return canonical.digest(
            [
                [cost.pk for cost in self.costs],
                self.order.pk if self.order else None,
                [self.loss, self.charged, self.uncovered],
                changes,
            ]
        )

    @property
    def moved(self) -> Decimal:
        return money.difference(self.charged, self.charged_before)

    @property
    def order_text(self) -> str:
        if self.order:
            return f"It uses the order of charges of auction {self.order.number}."
        return (
            "No auction has set an order of charges, so it uses the plain one: the defaulter's resources, the "
            "clearing house's first layers, all members' funds pro rata, the clearing house's fund, then assessments."
        )

    @property
    def firms(self) -> list[str]:
        return list(dict.fromkeys(each.payer for each in self.changes if each.is_firm))

    def changes_of(self, payer: str) -> list[Change]:
        return [each for each in self.changes if each.payer == payer]

    def without_firms(self) -> "StatementFigures":
        """For the committee while anything is unsold. A step's total could single out a bidder."""
        return replace(self, changes=[each for each in self.changes if not each.is_firm], steps=[])


_ACTIONS = {"draw": "Charged", "return": "Returned", "correction": "Returned, as it was not available"}


def statement_figures(
    default: Default, ledger: Ledger, outcome_id: str, costs: Sequence[Cost], names: Mapping[str, str]
) -> StatementFigures:
    """`ledger` holds the statement, as released or as a what-if."""
    outcome, amount = ledger.outcomes[outcome_id], partial(money.from_units, places=ledger.places)
    before: Counter[Resource] = Counter()
    loss_before = 0
    for earlier in ledger.outcomes.values():
        if earlier is outcome:
            break
        if earlier.default == outcome.default:
            before.update(earlier.changes)
            loss_before = earlier.net_loss
    net, reasons = outcome.changes, _reasons(outcome, default.currency)
    orders = {events.auction_id(auction): auction for auction in default.auctions.all()}
    return StatementFigures(
        default=default,
        costs=costs,
        order=orders.get(outcome.order),
        loss_before=amount(loss_before),
        loss=amount(outcome.net_loss),
        charged_before=amount(outcome.charged_before),
        charged=amount(outcome.charged_before + sum(net.values())),
        uncovered=amount(outcome.uncovered),
        changes=[
            Change(
                payer=each.payer,
                name=names.get(each.payer, each.payer),
                resource=each.name,
                amount=amount(net.get(each, 0)),
                before=amount(before[each]),
                after=amount(before[each] + net.get(each, 0)),
                paid_out=amount(outcome.paid_out.get(each, 0)),
                reasons=reasons[each],
            )
            for each in in_turn(reasons, names)
        ],
        steps=[
            StepTotal(_ACTIONS[each.kind], each.label, amount(sum(each.amounts.values())))
            for each in outcome.movements
        ],
    )


def _reasons(outcome: Outcome, currency: str) -> dict[Resource, list[str]]:
    reasons: dict[Resource, list[str]] = {}
    for movement in outcome.movements:
        for resource in movement.amounts:
            reasons.setdefault(resource, []).append(_reason(movement, resource, currency))
    return reasons


def _reason(movement: Movement, resource: Resource, currency: str) -> str:
    def figure(units: int) -> str:
        return money.format_money(money.from_units(units, money.MINOR_PLACES[currency]), currency)

    units, held = movement.amounts[resource], movement.held.get(resource)
    if movement.kind == "correction":
        return (
            f"{figure(units)} is returned, because it was charged although that much of the "
            f"{RESOURCE_LABELS[resource.name].lower()} was not available to this default."
        )
    if movement.kind == "draw":
        opening, whole = f"{figure(units)} is charged in the step “{movement.label}”", "left"
    else:
        opening, whole = f"{figure(units)} is returned from the step “{movement.label}”", "still charged"
    if held is None:
        return f"{opening}."
    if held == units:
        return f"{opening}: all that was {whole} there."
    return f"{opening}: pro rata to the {figure(held)} that was {whole} there."
