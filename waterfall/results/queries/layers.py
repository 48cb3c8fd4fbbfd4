"""Who is in one layer of a result's waterfall."""

from dataclasses import dataclass
from decimal import Decimal

from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules.summaries import layer_payers

_OTHER_NAMES = {HOUSE: "The clearing house", DEFAULTER: "The defaulter"}
_POOLED_NAME = "All the members together"


@dataclass(frozen=True, slots=True)
class LayerPayer:
    name: str
    available: Decimal
    used: Decimal
    left: Decimal


def payers_in_layer(outcome: VisibleResult, key: str) -> list[LayerPayer]:
    """The largest charge first. If bidders are hidden, the members are one payer."""
    names = outcome.names | _OTHER_NAMES
    rows = [
        LayerPayer(names.get(payer, _POOLED_NAME), available, used, money.difference(available, used))
        for payer, (available, used) in layer_payers(outcome.result, key).items()
    ]
    return sorted(rows, key=lambda row: (row.used.copy_negate(), row.name))
