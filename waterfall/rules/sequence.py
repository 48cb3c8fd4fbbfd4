"""The order of charges in sequence: the least competitive member first [ICSG 7; ICEU 3.1]."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import assert_never

from auctions.rules.auction import AuctionOutcome
from auctions.rules.rulebooks import ChargeOrder, Ranking
from auctions.rules.values import HOUSE, SCALE
from dmsite.money import sum_of_products
from waterfall.rules.steps import WaterfallStep, available_assessments, available_funds, resource_step


@dataclass(frozen=True, slots=True)
class RankGroup:
    """Members that share a step."""

    key: str
    who: str
    members: Sequence[str]


def rank_prices(auction: AuctionOutcome) -> dict[str, Fraction]:
    """In the case's currency, for each member that is neither a non-bidder nor unranked."""
    case = auction.case
    ranked_under = {
        each.id: each.transfers_to or each.id
        for each in case.members.values()
        if each.id not in auction.non_bidders
    }
    match ranking := case.rulebook.required_ranking:
        case Ranking.WEIGHTED_LOTS:
            rank = _weighted_lots
        case Ranking.ALL_BIDS:
            rank = _average_of_all_bids
        case _:
            assert_never(ranking)
    prices = dict(rank(auction, set(ranked_under.values())))
    return {member: prices[place] for member, place in ranked_under.items() if place in prices}


def _average_of_all_bids(auction: AuctionOutcome, members: Iterable[str]) -> Iterator[tuple[str, Fraction]]:
    """Weighted by size, across every lot. A member without bids is unranked."""
    lots = [(int(outcome.lot.fx * SCALE), outcome.bids) for outcome in auction.lots]
    for member in members:
        worth = size = 0
        for rate, bids in lots:
            for bid in bids.get(member, ()):
                worth += bid.worth * rate
                size += bid.size
        if size:
            yield member, Fraction(worth, size * SCALE * SCALE)


def _weighted_lots(auction: AuctionOutcome, members: Iterable[str]) -> Iterator[tuple[str, Fraction]]:
    """Bid prices on the lots that sold, weighted by margin. A member without a requirement is unranked."""
    sold = [
        (outcome.weight * outcome.lot.fx, outcome, outcome.clearing.price)
        for outcome in auction.lots
        if outcome.clearing.price is not None
    ]
    for member in members:
        if any(member in outcome.requirements for outcome in auction.lots):
            weighted = (
                (weight, outcome.bid_prices[member] if member in outcome.requirements else clearing_price)
                for weight, outcome, clearing_price in sold
            )
            yield member, sum_of_products(weighted)


def _lowest_first(prices: Mapping[str, Fraction], who: str) -> list[RankGroup]:
    """Members with equal rank prices share a step."""
    tied = groupby(sorted(prices, key=prices.__getitem__), key=prices.__getitem__)
    return [
        RankGroup(f"rank_{place}", f"{who}, place {place} from the lowest price", list(members))
        for place, (_, members) in enumerate(tied, 1)
    ]


def sequence_steps(auction: AuctionOutcome, prices: Mapping[str, Fraction]) -> list[WaterfallStep]:
    """Non-bidders' funds, then the others' and the clearing house's, then assessments in the same order."""
    case = auction.case
    others = [member for member in case.members if member not in auction.non_bidders]
    match case.rulebook.order:
        case ChargeOrder.LOSERS_FIRST:
            groups, fund_steps = _losers_first(auction, others, prices)
        case ChargeOrder.BY_RANK:
            groups, fund_steps = _by_rank(auction, others, prices)
        case ChargeOrder.TRANCHES:
            raise ValueError(f"{case.rulebook.name} charges in tranches, not in sequence.")
        case _:
            assert_never(case.rulebook.order)
    first = RankGroup("non_bidder", "non-bidders", sorted(auction.non_bidders))
    assessments = [
        WaterfallStep(
            f"{group.key}_assessments",
            f"Assessments of {group.who}",
            "assessment",
            available_assessments(case, group.members),
        )
        for group in (first, *groups)
    ]
    return [_fund_step(auction, first), *fund_steps, *assessments]


def _fund_step(auction: AuctionOutcome, group: RankGroup) -> WaterfallStep:
    amounts = available_funds(auction.case, group.members)
    return WaterfallStep(f"{group.key}_funds", f"Funds of {group.who}", "fund", amounts)


def _losers_first(
    auction: AuctionOutcome, members: Sequence[str], prices: Mapping[str, Fraction]
) -> tuple[list[RankGroup], list[WaterfallStep]]:
    """Losing bidders by rank; then winners, the unranked and the clearing house together [ICSG 7]."""
    losers = {member: price for member, price in prices.items() if member not in auction.winners}
    last = RankGroup(
        "winner", "winners and unranked members", [each for each in members if each not in losers]
    )
    groups = [*_lowest_first(losers, "losing bidders"), last]
    *steps, shared = (_fund_step(auction, group) for group in groups)
    amounts = {**shared.amounts, HOUSE: auction.case.resources["house_fund"]}
    return groups, [
        *steps,
        replace(shared, label=f"{shared.label}, with the clearing house's", amounts=amounts),
    ]


def _by_rank(
    auction: AuctionOutcome, members: Sequence[str], prices: Mapping[str, Fraction]
) -> tuple[list[RankGroup], list[WaterfallStep]]:
    """By rank, the unranked with the highest; the clearing house just before the first winner [ICEU 3.1]."""
    *groups, highest = _lowest_first(prices, "ranked members") or [
        RankGroup("unranked", "unranked members", [])
    ]
    unranked = [member for member in members if member not in prices]
    groups.append(replace(highest, members=[*highest.members, *unranked]))
    steps = [_fund_step(auction, group) for group in groups]
    with_winners = (at for at, group in enumerate(groups) if not auction.winners.isdisjoint(group.members))
    steps.insert(next(with_winners, len(steps)), resource_step(auction.case, "house_fund"))
    return groups, steps
