"""An auction's current case: its bids, the decisions in force, and the resources that remain."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from auctions import preconditions
from auctions.case import SpentResources, build_case, choices_in_force, with_choices
from auctions.models import Auction, AuctionState, Default, Party
from auctions.rules.case_format import CaseData
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict
from waterfall.models import Result
from waterfall.rules.result_format import ResultData

_Key = TypeVar("_Key")
_RESOURCES = {
    ("defaulter", "margin"): "defaulter_margin",
    ("defaulter", "fund"): "defaulter_fund",
    ("house", "initial"): "house_initial",
    ("house", "insurance"): "house_insurance",
    ("house", "fund"): "house_fund",
}


@dataclass(frozen=True, slots=True)
class Statement:
    """A released result, decrypted."""

    row: Result
    case: CaseData
    result: ResultData

    def charge(self, payer: str, resource: str) -> str:
        return self.result["charges"].get(payer, {}).get(resource, "0")

    def clearing_price(self, lot_code: str) -> Decimal:
        """The clearing price. The lot must have sold."""
        price = self.result["lots"][lot_code]["price"]
        if price is None:
            raise ValueError(f"Lot {lot_code} did not sell, so it has no clearing price.")
        return Decimal(price)


def decrypt_statement(row: Result) -> Statement:
    return Statement(row, **row.decrypt_content(row.auction))


def latest_statement(auction: Auction) -> Statement | None:
    """The latest version of its released result."""
    row = auction.results.last()
    return decrypt_statement(row) if row else None


def latest_statements(default: Default) -> list[Statement]:
    """The latest version of each released result, in the order of their release."""
    rows = Result.objects.filter(auction__default=default).select_related("auction")
    return [decrypt_statement(row) for row in {row.auction_id: row for row in rows}.values()]


def uncharged_costs(default: Default) -> Decimal:
    return money.total(default.costs.filter(charged_in=None).values_list("amount", flat=True))


def spent_resources(statements: list[Statement]) -> SpentResources:
    """An earlier gain counts as margin not spent."""
    customers = Party.objects.filter(
        auction__in=[each.row.auction_id for each in statements], member__isnull=False
    )
    deposited_for = {(party.auction_id, party.code): party.deposited_for_id for party in customers}
    resources: dict[str, list[str]] = defaultdict(list)
    deposits: dict[tuple[str, int | None], list[str]] = defaultdict(list)
    of_members: dict[str, dict[str, list[str]]] = {"fund": defaultdict(list), "assessment": defaultdict(list)}
    for statement in statements:
        if Decimal(statement.result["loss"]) < 0:
            resources["defaulter_margin"].append(statement.result["loss"])
        for payer, charges in statement.result["charges"].items():
            for resource, amount in charges.items():
                if name := _RESOURCES.get((payer, resource)):
                    resources[name].append(amount)
                elif resource == "deposit":
                    deposits[payer, deposited_for[statement.row.auction_id, payer]].append(amount)
                else:
                    of_members[resource][payer].append(amount)
    return SpentResources(
        resources=_totals(resources),
        funds=_totals(of_members["fund"]),
        assessments=_totals(of_members["assessment"]),
        deposits=_totals(deposits),
    )


def _totals(amounts: Mapping[_Key, list[str]]) -> dict[_Key, Decimal]:
    return {key: money.total(each) for key, each in amounts.items()}


def undecided_case(auction: Auction) -> CaseData:
    """The closed auction's case before any decision, as the base for the desk's what-ifs."""
    if auction.state != AuctionState.CLOSED:
        raise Conflict(preconditions.decide(auction, clock.now()))
    default = auction.default
    spent = spent_resources(latest_statements(default))
    return build_case(auction, with_bids=True, spent=spent, other_losses=uncharged_costs(default))


def current_case(auction: Auction) -> CaseData:
    return with_choices(undecided_case(auction), choices_in_force(auction))


def restated_case(auction: Auction) -> CaseData:
    """The last released case, with the costs and gains that have come in since."""
    default = auction.default
    statements = latest_statements(default)
    if not statements or statements[-1].row.auction_id != auction.pk:
        raise Conflict("Only the default's last released result can be restated.")
    if not default.costs.filter(charged_in=None).exists():
        raise Conflict("No cost or gain has come in since the last result.")
    case = statements[-1].case
    return case | {
        "other_losses": money.format_plain(money.total([case["other_losses"], uncharged_costs(default)]))
    }
