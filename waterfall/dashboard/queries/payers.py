"""Who would pay, in a default as it is heading."""

from dataclasses import dataclass
from decimal import Decimal

from dmsite import money
from waterfall.dashboard.queries.outlook import DefaultOutlook
from waterfall.rules.ledger.events import Resource
from waterfall.rules.outlook import LAYERS, layer_of


@dataclass(frozen=True, slots=True)
class PayerLine:
    name: str
    layer: str
    charged: Decimal
    projected: Decimal
    second: Decimal
    """In the what-if's other default."""

    @property
    def layer_name(self) -> str:
        return LAYERS[self.layer]

    @property
    def more(self) -> Decimal:
        return money.difference(self.projected, self.charged)

    @property
    def total(self) -> Decimal:
        return money.total([self.projected, self.second])


def payer_lines(outlook: DefaultOutlook, layer: str = "") -> list[PayerLine]:
    """The deepest layer first, and in it the largest payer. The other defaulter's own fund is left out."""
    second = [each for each in outlook.second.charges if each.kind != "defaulter"] if outlook.second else []
    columns = [outlook.standing.charges, outlook.projected.charges, second]
    names = {Resource(each.payer, each.resource): each.name for column in columns for each in column}
    amounts = [{Resource(each.payer, each.resource): each.amount for each in column} for column in columns]
    lines = [
        PayerLine(name, layer_of(resource), *(column.get(resource, Decimal(0)) for column in amounts))
        for resource, name in names.items()
        if layer in ("", layer_of(resource))
    ]
    depth = list(LAYERS)
    return sorted(lines, key=lambda line: (depth.index(line.layer), line.total), reverse=True)
