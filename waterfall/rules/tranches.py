"""The order of charges in tranches: non-bidders, subordinate, senior [ICC 3.2 to 3.4, 5.5]."""

from collections.abc import Mapping
from fractions import Fraction

from auctions.rules.auction import AuctionOutcome
from dmsite.money import WHOLE_LOT, divide, sum_of_products
from waterfall.rules.steps import WaterfallStep, available_assessments, available_funds, resource_step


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


def _part(amount: int, part: Fraction) -> int:
    return divide(amount * part.numerator, part.denominator)


def tranche_steps(auction: AuctionOutcome, parts: Mapping[str, Fraction]) -> list[WaterfallStep]:
    case = auction.case
    if not auction.sold_lots:
        return [
            WaterfallStep("all_funds", "All members' funds", "fund", available_funds(case, case.members)),
            resource_step(case, "house_fund"),
            WaterfallStep(
                "all_assessments", "All assessments", "assessment", available_assessments(case, case.members)
            ),
        ]
    non_bidders = sorted(auction.non_bidders)
    funds, assessments = available_funds(case, parts), available_assessments(case, parts)
    subordinate = {party: _part(amount, parts[party]) for party, amount in funds.items()}
    subordinate_assessments = {party: _part(amount, parts[party]) for party, amount in assessments.items()}
    at_risk = funds | {
        party: _part(funds[party], part_at_risk(auction, party)) for party in parts if party in case.customers
    }
    senior = {party: amount - subordinate[party] for party, amount in at_risk.items()}
    senior_assessments = {
        party: amount - subordinate_assessments[party] for party, amount in assessments.items()
    }
    return [
        WaterfallStep(
            "non_bidder_funds", "Non-bidders' funds and deposits", "fund", available_funds(case, non_bidders)
        ),
        WaterfallStep("subordinate_funds", "Subordinate funds and deposits", "fund", subordinate),
        WaterfallStep("senior_funds", "Senior funds and deposits", "fund", senior),
        resource_step(case, "house_fund"),
        WaterfallStep(
            "non_bidder_assessments",
            "Non-bidders' assessments",
            "assessment",
            available_assessments(case, non_bidders),
        ),
        WaterfallStep(
            "subordinate_assessments", "Subordinate assessments", "assessment", subordinate_assessments
        ),
        WaterfallStep("senior_assessments", "Senior assessments", "assessment", senior_assessments),
    ]
