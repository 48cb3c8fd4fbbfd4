"""The waterfall: steps of resources, each used up before the next is touched."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.clearing import to_case_currency
from auctions.rules.values import DEFAULTER, HOUSE, Case
from dmsite.money import apportion, divide


class Portion(NamedTuple):
    """The stretch of a payer's resource that is in one step, between two fractions of what is available."""

    resource: str
    start: Fraction = Fraction(0)
    end: Fraction = Fraction(1)

    def of(self, available: int) -> int:
        """Each end is rounded, so the portions of one resource always add up."""
        start, end = self.start, self.end
        return divide(available * end.numerator, end.denominator) - divide(
            available * start.numerator, start.denominator
        )


@dataclass(frozen=True, slots=True)
class OrderStep:
    """A step of an order of charges. It holds no bid and no amount, so it can be used again later."""

    key: str
    label: str
    kind: str
    portions: Mapping[str, Portion]
    """By payer."""


@dataclass(frozen=True, slots=True)
class WaterfallStep:
    key: str
    label: str
    kind: str
    amounts: Mapping[str, int]
    """What each payer has in this step, in minor units."""

    @property
    def available(self) -> int:
        return sum(self.amounts.values())


_LAYERS = {
    "defaulter_margin": ("The defaulter's margin", DEFAULTER, "margin"),
    "defaulter_fund": ("The defaulter's guaranty fund contribution", DEFAULTER, "fund"),
    "house_initial": ("The clearing house's initial contribution", HOUSE, "initial"),
    "house_insurance": ("The clearing house's insurance", HOUSE, "insurance"),
    "house_fund": ("The clearing house's contribution to the guaranty fund", HOUSE, "fund"),
}
FIRST_LAYERS = ("defaulter_margin", "defaulter_fund", "house_initial", "house_insurance")


def resource_step(key: str) -> OrderStep:
    """A resource of the defaulter or of the clearing house, as a step of its own."""
    label, payer, resource = _LAYERS[key]
    return OrderStep(key, label, payer, {payer: Portion(resource)})


def resource_of(case: Case, step: WaterfallStep, payer: str) -> str:
    if step.key in _LAYERS:
        return _LAYERS[step.key][2]
    return "deposit" if payer in case.customers else step.kind


def available_resources(case: Case) -> dict[tuple[str, str], int]:
    """What the case makes available, by payer and resource."""
    available = {(payer, resource): case.resources[key] for key, (_, payer, resource) in _LAYERS.items()}
    for member in case.members.values():
        available[member.id, "fund"] = member.available_fund
        available[member.id, "assessment"] = member.available_assessment
    return available | {(customer.id, "deposit"): customer.deposit for customer in case.customers.values()}


def form_steps(order: Iterable[OrderStep], available: Mapping[tuple[str, str], int]) -> list[WaterfallStep]:
    """The amounts in each step of an order. `available` is by payer and resource, and a missing one is 0."""
    return [
        WaterfallStep(
            step.key,
            step.label,
            step.kind,
            {
                payer: portion.of(available.get((payer, portion.resource), 0))
                for payer, portion in step.portions.items()
            },
        )
        for step in order
    ]


def auction_loss(case: Case, payments: Mapping[str, Iterable[int]]) -> int:
    """Other losses, less the winners' payments. These are by lot, in minor units of the lot's currency."""
    paid = (to_case_currency(case.lots[lot], sum(amounts), case.places) for lot, amounts in payments.items())
    return case.other_losses - sum(paid)


def allocate_loss(loss: int, steps: Sequence[WaterfallStep]) -> tuple[list[Mapping[str, int]], int]:
    """Each step's charges, and what stays uncovered. The step in which the loss runs out is pro rata."""
    left = max(loss, 0)
    charges: list[Mapping[str, int]] = []
    for step in steps:
        used = min(left, step.available)
        charges.append(apportion(used, step.amounts) if used else {})
        left -= used
    return charges, left
