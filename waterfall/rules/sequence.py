"""The order of charges in sequence: the least competitive member first [ICSG 7; ICEU 3.1]."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import assert_never

from auctions.rules.auction import AuctionOutcome, LotOutcome
from auctions.rules.options import Option
from auctions.rules.rulebooks import ChargeOrder, Ranking
from auctions.rules.values import HOUSE, SCALE, Bid
from dmsite.money import sum_of_products
from waterfall.rules.steps import OrderStep, Portion, resource_step

_NON_BIDDER = "non_bidder"


@dataclass(frozen=True, slots=True)
class RankGroup:
    """Members that share a step."""

    key: str
    who: str
    members: Sequence[str]


def rank_prices(auction: AuctionOutcome) -> dict[str, Fraction]:
    """In the case's currency, for each member that is neither wholly a non-bidder nor unranked."""
    case, first_in_line = auction.case, auction.wholly_non_bidders
    if Option.NO_RANKING in case.rulebook.options:
        return {}
    ranked_under = {
        party: ranked_as
        for party, ranked_as in case.ranked_under.items()
        if party in case.members and party not in first_in_line
    }
    match ranking := case.rulebook.required_ranking:
        case Ranking.WEIGHTED_LOTS:
            rank = _weighted_lots
        case Ranking.ALL_BIDS:
            rank = _average_of_all_bids
        case Ranking.LOT_BY_LOT:
            rank = _sum_of_lot_averages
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


def _sum_of_lot_averages(auction: AuctionOutcome, members: Iterable[str]) -> Iterator[tuple[str, Fraction]]:
    """Over the lots that sold, with the clearing price where it has no bids. Without any it is unranked."""
    sold = [(each, each.clearing.price) for each in auction.lots if each.clearing.price is not None]
    for member in members:
        if any(member in outcome.bids for outcome in auction.lots):
            averages = (
                (outcome.lot.fx, _average(outcome.bids[member]) if member in outcome.bids else clearing_price)
                for outcome, clearing_price in sold
            )
            yield member, sum_of_products(averages)


def _average(bids: Sequence[Bid]) -> Fraction:
    return Fraction(sum(bid.worth for bid in bids), sum(bid.size for bid in bids) * SCALE)


def _weighted_lots(auction: AuctionOutcome, members: Iterable[str]) -> Iterator[tuple[str, Fraction]]:
    """Bid prices on the lots that sold, weighted by margin. A member without a requirement is unranked."""
    sold = [
        (outcome.weight * outcome.lot.fx, outcome, outcome.clearing.price, _lowest_price(outcome))
        for outcome in auction.lots
        if outcome.clearing.price is not None
    ]
    for member in members:
        if any(member in outcome.requirements for outcome in auction.lots):
            weighted = (
                (weight, outcome.bid_prices.get(member, lowest) if member in outcome.requirements else paid)
                for weight, outcome, paid, lowest in sold
            )
            yield member, sum_of_products(weighted)


def _lowest_price(outcome: LotOutcome) -> Fraction:
    """Of any valid bid. Under `miss_costs_its_group` it stands in for a missing bid price."""
    return min((bid for bids in outcome.bids.values() for bid in bids), key=attrgetter("level")).price


def _lowest_first(prices: Mapping[str, Fraction], who: str) -> list[RankGroup]:
    """Members with equal rank prices share a step."""
    tied = groupby(sorted(prices, key=prices.__getitem__), key=prices.__getitem__)
    return [
        RankGroup(f"rank_{place}", f"{who}, place {place} from the lowest price", list(members))
        for place, (_, members) in enumerate(tied, 1)
    ]


def sequence_steps(auction: AuctionOutcome, prices: Mapping[str, Fraction]) -> list[OrderStep]:
    """Non-bidders' funds, then the others' and the clearing house's, then assessments in the same order."""
    case = auction.case
    first_in_line = auction.wholly_non_bidders
    others = [member for member in case.members if member not in first_in_line]
    match case.rulebook.order:
        case ChargeOrder.LOSERS_FIRST:
            groups, fund_steps = _losers_first(auction, others, prices)
        case ChargeOrder.BY_RANK:
            groups, fund_steps = _by_rank(auction, others, prices)
        case ChargeOrder.TRANCHES:
            raise ValueError(f"{case.rulebook.name} charges in tranches, not in sequence.")
        case _:
            assert_never(case.rulebook.order)
    first = RankGroup(_NON_BIDDER, "non-bidders", sorted(auction.non_bidders))
    assessments = [_step(auction, group, "assessment") for group in (first, *groups)]
    return [_step(auction, first, "fund"), *fund_steps, *assessments]


def _step(auction: AuctionOutcome, group: RankGroup, resource: str) -> OrderStep:
    """A member with a missed part has that much among the non-bidders, and the rest at its rank."""
    portions = dict.fromkeys(group.members, Portion(resource))
    for member in portions.keys() & auction.missed_parts.keys():
        part = auction.missed_parts[member]
        portions[member] = (
            Portion(resource, end=part) if group.key == _NON_BIDDER else Portion(resource, start=part)
        )
    return OrderStep(
        f"{group.key}_{resource}s", f"{resource.capitalize()}s of {group.who}", resource, portions
    )


def _losers_first(
    auction: AuctionOutcome, members: Sequence[str], prices: Mapping[str, Fraction]
) -> tuple[list[RankGroup], list[OrderStep]]:
    """Losing bidders by rank; then winners, the unranked and the clearing house together [ICSG 7]."""
    losers = {member: price for member, price in prices.items() if member not in auction.winners}
    last = RankGroup(
        "winner", "winners and unranked members", [each for each in members if each not in losers]
    )
    groups = [*_lowest_first(losers, "losing bidders"), last]
    *steps, shared = (_step(auction, group, "fund") for group in groups)
    portions = {**shared.portions, HOUSE: Portion("fund")}
    return groups, [
        *steps,
        replace(shared, label=f"{shared.label}, with the clearing house's", portions=portions),
    ]


def _by_rank(
    auction: AuctionOutcome, members: Sequence[str], prices: Mapping[str, Fraction]
) -> tuple[list[RankGroup], list[OrderStep]]:
    """By rank, the unranked with the highest; the clearing house just before the first winner [ICEU 3.1]."""
    *groups, highest = _lowest_first(prices, "ranked members") or [
        RankGroup("unranked", "unranked members", [])
    ]
    unranked = [member for member in members if member not in prices]
    groups.append(replace(highest, members=[*highest.members, *unranked]))
    steps = [_step(auction, group, "fund") for group in groups]
    with_winners = (at for at, group in enumerate(groups) if not auction.winners.isdisjoint(group.members))
    steps.insert(next(with_winners, len(steps)), resource_step("house_fund"))
    return groups, steps
