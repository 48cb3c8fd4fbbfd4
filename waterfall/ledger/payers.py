"""The ledger's payers and resources, in words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from dmsite.house import house_name
from members.models import Firm
from waterfall.rules.ledger.events import Resource

RESOURCE_LABELS = {
    "margin": "Margin",
    "fund": "Guaranty fund",
    "initial": "Initial contribution",
    "insurance": "Insurance",
    "deposit": "Deposit",
    "assessment": "Assessment",
}


@dataclass(frozen=True, slots=True)
class PayerAmount:
    payer: str
    name: str
    resource: str
    amount: Decimal

    @property
    def resource_label(self) -> str:
        return RESOURCE_LABELS[self.resource]

    @property
    def is_firm(self) -> bool:
        return self.payer not in (HOUSE, DEFAULTER)

    @property
    def kind(self) -> str:
        if not self.is_firm:
            return self.payer
        return "direct customer" if self.resource == "deposit" else "member"


def register_names() -> dict[str, str]:
    return dict(Firm.objects.values_list("code", "name")) | {HOUSE: house_name()}


def in_turn(resources: Iterable[Resource], names: Mapping[str, str]) -> list[Resource]:
    """The defaulter, the clearing house, then the firms by name."""
    labels = list(RESOURCE_LABELS)
    return sorted(
        resources,
        key=lambda each: (
            (each.payer != DEFAULTER, each.payer != HOUSE),
            (names.get(each.payer, ""), each.payer),
            labels.index(each.name),
        ),
    )


def payer_amounts(
    amounts: Mapping[Resource, int], names: Mapping[str, str], places: int
) -> list[PayerAmount]:
    return [
        PayerAmount(
            each.payer, names.get(each.payer, each.payer), each.name, money.from_units(amounts[each], places)
        )
        for each in in_turn(amounts, names)
        if amounts[each]
    ]
