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
from waterfall.ledger.payers import PayerAmount, in_turn
from waterfall.rules.ledger.events import Resource
from waterfall.rules.ledger.explanations import explain_outcome, explain_own_changes
from waterfall.rules.ledger.state import Ledger, Outcome


@dataclass(frozen=True, slots=True)
class Change(PayerAmount):
    """`amount` is a charge, or if negative a return."""

    before: Decimal
    after: Decimal
    """All that the default has taken from this resource."""
    paid_out: Decimal
    """The part of a return that is repaid in cash, as it is more than was to replenish."""
    steps: list[str]
    """Where in the order it is charged, or returned from."""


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
    outcome: Outcome
    order_names: Mapping[str, str]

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

    def explain(self) -> list[str]:
        """For those who may see the bidders, as a step's total can single one out."""
        return [step.text for step in explain_outcome(self.outcome, self.default.currency, self.order_names)]

    def explain_to(self, payer: str) -> list[str]:
        steps = explain_own_changes(self.outcome, payer, self.default.currency, self.order_names)
        return [step.text for step in steps]

    def without_firms(self) -> "StatementFigures":
        """For the committee while anything is unsold."""
        return replace(self, changes=[each for each in self.changes if not each.is_firm])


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
    net, steps = outcome.changes, _steps(outcome)
    orders = {events.auction_id(auction): auction for auction in default.auctions.all()}
    return StatementFigures(
        default=default,
        costs=costs,
        order=orders.get(outcome.order),
        loss_before=amount(loss_before),
        loss=amount(outcome.net_loss),
        charged_before=amount(outcome.charged_before),
        charged=amount(outcome.charged_after),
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
                steps=steps[each],
            )
            for each in in_turn(steps, names)
        ],
        outcome=outcome,
        order_names={name: f"auction {auction.number}" for name, auction in orders.items()},
    )


def _steps(outcome: Outcome) -> dict[Resource, list[str]]:
    steps: dict[Resource, list[str]] = {}
    for movement in outcome.movements:
        label = "Was not available to this default" if movement.kind == "correction" else movement.label
        for resource in movement.amounts:
            steps.setdefault(resource, []).append(label)
    return steps
