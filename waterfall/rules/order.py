"""An order of charges: which share of each resource stands in each step. It holds no amount and no bid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.money import divide


class Resource(NamedTuple):
    """Named as in a result's charges."""

    payer: str
    name: str


class Share(NamedTuple):
    """From one fraction of an amount to another. Each end is rounded, so adjoining shares add up."""

    start: Fraction
    end: Fraction

    def of(self, amount: int) -> int:
        if self is WHOLE:
            return amount
        start, end = (divide(amount * part.numerator, part.denominator) for part in self)
        return end - start


WHOLE = Share(Fraction(0), Fraction(1))


@dataclass(frozen=True, slots=True)
class OrderStep:
    key: str
    label: str
    kind: str
    shares: Mapping[Resource, Share]
    """A payer has at most one resource in a step."""


LAYER_RESOURCES = {
    "defaulter_margin": Resource(DEFAULTER, "margin"),
    "defaulter_fund": Resource(DEFAULTER, "fund"),
    "house_initial": Resource(HOUSE, "initial"),
    "house_insurance": Resource(HOUSE, "insurance"),
    "house_fund": Resource(HOUSE, "fund"),
}
_LABELS = {
    "defaulter_margin": "The defaulter's margin",
    "defaulter_fund": "The defaulter's guaranty fund contribution",
    "house_initial": "The clearing house's initial contribution",
    "house_insurance": "The clearing house's insurance",
    "house_fund": "The clearing house's contribution to the guaranty fund",
}
FIRST_LAYERS = ("defaulter_margin", "defaulter_fund", "house_initial", "house_insurance")


def layer_step(key: str) -> OrderStep:
    """A resource of the defaulter or of the clearing house, as a step of its own."""
    resource = LAYER_RESOURCES[key]
    return OrderStep(key, _LABELS[key], resource.payer, {resource: WHOLE})


def first_steps() -> list[OrderStep]:
    return [layer_step(key) for key in FIRST_LAYERS]


def whole_shares(members: Iterable[str], name: str) -> dict[Resource, Share]:
    return {Resource(member, name): WHOLE for member in members}


def pro_rata_steps(members: Iterable[str]) -> list[OrderStep]:
    """Where no bid sets an order: all funds, the clearing house's fund, and all assessments."""
    ids = list(members)
    return [
        OrderStep("all_funds", "All members' funds", "fund", whole_shares(ids, "fund")),
        layer_step("house_fund"),
        OrderStep("all_assessments", "All assessments", "assessment", whole_shares(ids, "assessment")),
    ]
