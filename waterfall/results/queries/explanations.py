"""How one figure came about: a charge, an allocation or a requirement."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.http import Http404

from auctions.context import AuctionContext
from auctions.rules.case_format import CaseCustomer, CaseData
from auctions.rules.values import DEFAULTER, HOUSE
from waterfall.results.queries.sources import ResultSource
from waterfall.rules import ExplanationStep, explain_allocation, explain_charge, explain_requirement
from waterfall.rules.result_format import ResultData

_ACCOUNT = ("bidder", "lot", "account", "customer", "margin_account")
_UNNAMED_BIDDER: CaseCustomer = {"id": "", "name": "A bidder", "member": ""}


@dataclass(frozen=True, slots=True)
class Explanation:
    title: str
    steps: list[ExplanationStep]


def explain_figure(ctx: AuctionContext, source: ResultSource, query: Mapping[str, object]) -> Explanation:
    """Of a `bid`, or its `account`; of a `party`'s requirement on a `lot`; or of a `party`'s charge.

    A figure that this person may not see gives a 404, like one that does not exist.
    """
    bid, lot, party = (str(query.get(name, "")) for name in ("bid", "lot", "party"))
    if own := ctx.party is not None:
        case, result, names = source.case, source.result, {ctx.own_party.code: "your firm"}
        bids, others = [each["id"] for each in case["bids"] if each["bidder"] in names], {}
    else:
        outcome = source.visible_to(ctx)
        case, result, names = outcome.case, outcome.result, outcome.names
        bids, others = (
            [each["id"] for each in case["bids"]],
            {HOUSE: "the clearing house", DEFAULTER: "the defaulter"},
        )
        case = case if outcome.shows_bidders else case | {"direct_customers": [_UNNAMED_BIDDER]}
    if bid in bids and query.get("account") and names:
        steps = [
            step
            for each in _winning_bids_of_account(case, result, bid)
            for step in explain_allocation(case, result, each, own=own)
        ]
        return Explanation("What this account won, bid by bid", steps)
    if bid in bids:
        return Explanation("What became of this bid", explain_allocation(case, result, bid, own=own))
    if lot in result["lots"] and party in names:
        title = f"The requirement of {names[party]} on lot {lot}"
        return Explanation(title, explain_requirement(case, lot, party, own=own))
    if not lot and party in (payers := names | others):
        return Explanation(f"The charge to {payers[party]}", explain_charge(case, result, party, own=own))
    raise Http404


def _winning_bids_of_account(case: CaseData, result: ResultData, bid_id: str) -> list[str]:
    """The winning bids of the same bidder, lot and account as this one."""
    accounts = {bid["id"]: [bid.get(name) for name in _ACCOUNT] for bid in case["bids"]}
    winners = (each for lot in result["lots"].values() for each in lot["allocations"])
    return [each for each in winners if accounts[each] == accounts[bid_id]]
