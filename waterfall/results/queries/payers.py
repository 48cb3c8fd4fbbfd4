"""A result member by member."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from dmsite import money
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules import charge_differences
from waterfall.rules.result_format import ResultData


@dataclass(frozen=True, slots=True)
class Payer:
    id: str
    name: str
    non_bidder: bool
    winner: bool
    rank_price: Decimal | None
    subordinate: Decimal | None
    fund: Decimal
    """What is charged to its fund, or to a direct customer's deposit."""
    assessment: Decimal
    charged: Decimal
    available: Decimal
    change: Decimal
    """The change in `charged` from the result that this one is compared with."""


def payers_of(outcome: VisibleResult, before: ResultData | None = None) -> list[Payer]:
    """Every member and direct customer, the largest charge first. Empty if bidders are hidden."""
    result = outcome.result
    available: dict[str, list[str]] = defaultdict(list)
    for step in result["steps"]:
        for payer, resources in step["payers"].items():
            available[payer] += [figures["available"] for figures in resources.values()]
    changes = charge_differences(before, result) if before else {}
    payers = []
    for code, party in result["parties"].items():
        charges = result["charges"].get(code, {})
        payers.append(
            Payer(
                id=code,
                name=outcome.names[code],
                non_bidder=party["non_bidder"],
                winner=party["winner"],
                rank_price=decimal_or_none(party.get("rank_price")),
                subordinate=decimal_or_none(party.get("subordinate_amount")),
                fund=Decimal(charges.get("fund") or charges.get("deposit", 0)),
                assessment=Decimal(charges.get("assessment", 0)),
                charged=money.total(charges.values()),
                available=money.total(available[code]),
                change=Decimal(changes[code]["difference"] if code in changes else 0),
            )
        )
    return sorted(payers, key=lambda payer: (payer.charged.copy_negate(), payer.name))


def decimal_or_none(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)
