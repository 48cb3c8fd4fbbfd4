"""The order of charges in tranches: non-bidders, subordinate, senior [ICC 3.2 to 3.4, 5.5]."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from auctions.rules.auction import AuctionOutcome
from dmsite.money import WHOLE_LOT, sum_of_products
from waterfall.rules.steps import OrderStep, Portion, resource_step


def subordinate_parts(auction: AuctionOutcome) -> dict[str, Fraction]:
    """For each party with a standing: the sum over lots of weight × part sold × (1 − senior share)."""
    lots = [(each.weight * each.clearing.sold / WHOLE_LOT, each.standings) for each in auction.sold_lots]
    all_sold = sum(counts for counts, _ in lots)
    parties = lots[0][1] if lots else {}
    return {
        party: all_sold
        - sum_of_products((counts, standings[party].senior_share) for counts, standings in lots)
        for party in parties
    }


def part_at_risk(auction: AuctionOutcome, customer: str) -> Fraction:
    """A deposit is safe only for what was sold of the lots on which it stands senior or excused."""
    return Fraction(1) - sum(
        outcome.weight * outcome.clearing.sold / WHOLE_LOT
        for outcome in auction.sold_lots
        if outcome.standings[customer].name in ("senior", "excused")
    )


def steps_without_order(members: Iterable[str]) -> list[OrderStep]:
    """Where no bids set an order: all funds, the clearing house's, then all assessments."""
    funds = dict.fromkeys(members, Portion("fund"))
    return [
        OrderStep("all_funds", "All members' funds", "fund", funds),
        resource_step("house_fund"),
        OrderStep(
            "all_assessments", "All assessments", "assessment", dict.fromkeys(funds, Portion("assessment"))
        ),
    ]


def tranche_steps(auction: AuctionOutcome, parts: Mapping[str, Fraction]) -> list[OrderStep]:
    case = auction.case
    if not auction.sold_lots:
        return steps_without_order(case.members)
    first: dict[str, Portion] = {}
    subordinate: dict[str, Portion] = {}
    senior: dict[str, Portion] = {}
    for party in sorted(auction.non_bidders):
        first[party] = Portion("fund" if party in case.members else "deposit")
    for party, part in parts.items():
        if party in case.members:
            subordinate[party], senior[party] = Portion("fund", end=part), Portion("fund", start=part)
        else:
            subordinate[party] = Portion("deposit", end=part)
            senior[party] = Portion("deposit", part, part_at_risk(auction, party))
    return [
        OrderStep("non_bidder_funds", "Non-bidders' funds and deposits", "fund", first),
        OrderStep("subordinate_funds", "Subordinate funds and deposits", "fund", subordinate),
        OrderStep("senior_funds", "Senior funds and deposits", "fund", senior),
        resource_step("house_fund"),
        _assessment_step("non_bidder_assessments", "Non-bidders' assessments", first),
        _assessment_step("subordinate_assessments", "Subordinate assessments", subordinate),
        _assessment_step("senior_assessments", "Senior assessments", senior),
    ]


def _assessment_step(key: str, label: str, funds: Mapping[str, Portion]) -> OrderStep:
    """A member's assessment is divided as its fund is."""
    portions = {
        member: Portion("assessment", each.start, each.end)
        for member, each in funds.items()
        if each.resource == "fund"
    }
    return OrderStep(key, label, "assessment", portions)
