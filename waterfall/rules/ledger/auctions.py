"""Between an auction's case and the ledger."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from auctions.rules.case_format import CaseData
from auctions.rules.clearing import to_case_currency
from auctions.rules.values import Case
from dmsite.money import MINOR_PLACES, apportion, to_units
from waterfall.rules.ledger.events import HOUSE_ACCOUNT, Cost, Movement, Order, Release, Resource
from waterfall.rules.result_format import ResultData
from waterfall.rules.settled import settle_case
from waterfall.rules.settlement import Settlement

LotWeights = Mapping[str, Mapping[str, int]]
"""By lot, then account, on any one scale for each lot. A lot that is missing belongs to the house account."""


def summarize_auction(
    case: CaseData,
    *,
    day: date,
    auction: str,
    default: str,
    costs: Sequence[Cost] = (),
    weights: LotWeights | None = None,
    follows: str = "",
    deposits: Mapping[str, int] | None = None,
) -> Release:
    """The case's `resources`, `other_losses` and amounts used play no part.

    `deposits` gives the full size of each deposit of which the case lists only what is left.
    """
    return summarize_settlement(
        settle_case(case),
        day=day,
        auction=auction,
        default=default,
        costs=costs,
        weights=weights or {},
        follows=follows,
        deposits=deposits or {},
    )


def summarize_settlement(
    settlement: Settlement,
    *,
    day: date,
    auction: str,
    default: str,
    costs: Sequence[Cost],
    weights: LotWeights,
    follows: str,
    deposits: Mapping[str, int],
) -> Release:
    outcome, case = settlement.auction, settlement.auction.case
    sizes = sizes_in(case) | {Resource(customer, "deposit"): size for customer, size in deposits.items()}
    return Release(
        date=day,
        id=auction,
        default=default,
        order=Order(steps=settlement.order, sizes={each: size for each, size in sizes.items() if size}),
        costs=(*costs, *_lot_costs(settlement, weights)),
        sold=bool(outcome.sold_lots),
        boycotters=outcome.wholly_non_bidders if case.rulebook.breach_juniorizes else frozenset(),
        follows=follows,
    )


def sizes_in(case: Case) -> dict[Resource, int]:
    sizes = {Resource(customer.id, "deposit"): customer.deposit for customer in case.customers.values()}
    for member in case.members.values():
        sizes[Resource(member.id, "fund")] = member.required_fund
        sizes[Resource(member.id, "assessment")] = member.assessment
    return sizes


def _lot_costs(settlement: Settlement, weights: LotWeights) -> list[Cost]:
    case = settlement.auction.case
    return [
        Cost(-part, account, f"Lot {lot}")
        for lot, by_bid in settlement.payments.items()
        for account, part in apportion(
            to_case_currency(case.lots[lot], sum(by_bid.values()), case.places),
            weights.get(lot) or {HOUSE_ACCOUNT: 1},
        ).items()
        if part
    ]


def movements_of_result(
    auction: str, result: ResultData, earlier: ResultData | None = None
) -> list[Movement]:
    """A stored result's charges, to take as given. After `earlier`, only the differences from it."""
    before, after = _charges_by_step(earlier), _charges_by_step(result)
    movements = [
        Movement(kind="return", order=auction, step=key, label=label, amounts=dict(less))
        for (key, label), charged in reversed(before.items())
        if (less := charged - after.get((key, label), Counter()))
    ]
    return movements + [
        Movement(kind="draw", order=auction, step=key, label=label, amounts=dict(more))
        for (key, label), charged in after.items()
        if (more := charged - before.get((key, label), Counter()))
    ]


def _charges_by_step(result: ResultData | None) -> dict[tuple[str, str], Counter[Resource]]:
    if result is None:
        return {}
    places = MINOR_PLACES[result["currency"]]
    return {
        (step["key"], step["label"]): Counter(
            {
                Resource(payer, name): to_units(Decimal(amounts["charged"]), places)
                for payer, resources in step["payers"].items()
                for name, amounts in resources.items()
            }
        )
        for step in result["steps"]
    }
