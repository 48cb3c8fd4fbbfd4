"""The waterfall: steps of resources, each used up before the next is touched."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from auctions.rules.clearing import to_case_currency
from auctions.rules.values import DEFAULTER, HOUSE, Case
from dmsite.money import apportion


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


def resource_step(case: Case, key: str) -> WaterfallStep:
    """A resource of the defaulter or of the clearing house, as a step of its own."""
    label, payer, _ = _LAYERS[key]
    return WaterfallStep(key, label, payer, {payer: case.resources[key]})


def resource_of(case: Case, step: WaterfallStep, payer: str) -> str:
    if step.key in _LAYERS:
        return _LAYERS[step.key][2]
    return "deposit" if payer in case.customers else step.kind


def available_funds(case: Case, parties: Iterable[str]) -> dict[str, int]:
    """Members' available funds, and direct customers' deposits."""
    return {
        party: case.members[party].available_fund if party in case.members else case.customers[party].deposit
        for party in parties
    }


def available_assessments(case: Case, parties: Iterable[str]) -> dict[str, int]:
    return {party: case.members[party].available_assessment for party in parties if party in case.members}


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
