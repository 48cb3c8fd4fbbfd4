"""Which interpretations of the terms a result depends on, and for which parties."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from auctions.rules.auction import AuctionOutcome, LotOutcome
from auctions.rules.options import Option
from auctions.rules.rulebooks import ChargeOrder, Ranking
from auctions.rules.standings import threshold_book
from auctions.rules.values import Case
from dmsite.money import WHOLE_LOT
from waterfall.rules.interpretations import INTERPRETATIONS
from waterfall.rules.settlement import Settlement

InterpretationUses = Iterator[tuple[str, Iterable[str]]]
"""An interpretation's key, and the parties that it affected. With no party, it was not applied."""

_NO_PARTY = ("",)
"""Marks an interpretation as applied but shown to no firm, because it would reveal others' bids."""

_EXCESS = ("too_many_bids", "several_all_or_nothing", "over_100_percent")


def interpretations_applied(settlement: Settlement) -> dict[str, frozenset[str]]:
    auction, case = settlement.auction, settlement.auction.case
    uses = [*_in_general(settlement), *_in_bids(auction)]
    match case.rulebook.order:
        case ChargeOrder.TRANCHES:
            uses += _in_tranches(auction)
        case ChargeOrder.LOSERS_FIRST:
            uses += _in_sequence(settlement)
        case ChargeOrder.BY_RANK:
            uses += [*_in_sequence(settlement), *_by_rank(settlement)]
        case _:
            assert_never(case.rulebook.order)
    for outcome in auction.lots:
        uses += _in_lot(case, outcome)
    concerned: dict[str, set[str]] = {key: set() for key in INTERPRETATIONS}
    for key, parties in uses:
        concerned[key].update(parties)
    for option in case.rulebook.options:
        for key in _REPLACED_BY.get(option, ()):
            concerned[key].clear()
    return {
        key: frozenset(parties)
        for key, parties in concerned.items()
        if parties and (key not in _ONLY_WHERE_UNSTATED or key in case.rulebook.unstated)
    }


_REPLACED_BY = {
    Option.THRESHOLDS_FROM_PRICE_PAID: ("thin_book_price",),
    Option.TRANSFER_PASSES_BREACH_ONLY: ("transfer_follows_affiliate",),
    Option.CUSTOMER_BIDS_COUNT: ("own_submission_only",),
    Option.NO_RANKING: ("ranked_without_sale",),
    Option.MISS_COSTS_ITS_GROUP: ("miss_juniorizes_all",),
}
_ONLY_WHERE_UNSTATED = {
    "equal_shares",
    "own_submission_only",
    "minimum_size_included",
    "miss_juniorizes_all",
    "bid_price_as_outlined",
    "transfer_follows_affiliate",
    "later_auction",
}
"""Some of the texts settle these points, so each rulebook lists the ones that its own leaves open."""


def _in_general(settlement: Settlement) -> InterpretationUses:
    auction, case = settlement.auction, settlement.auction.case
    members = case.members.values()
    if any(case.members.keys() - outcome.lot.requirements.keys() for outcome in auction.lots):
        yield "equal_shares", case.members
    if len(auction.lots) < len(case.lots):
        yield "miss_not_counted", case.ranked_under
    yield "transfer_follows_affiliate", [member.id for member in members if member.transfers_to]
    if any(member.already_charged for member in members):
        yield "later_auction", case.members
    if settlement.loss > 0 and any(step.available for step in settlement.steps[:4]):
        yield "first_layers", case.ranked_under


def _in_bids(auction: AuctionOutcome) -> InterpretationUses:
    void = {bid: reason for outcome in auction.lots for bid, reason in outcome.void.items()}
    bids, lots = auction.case.bids, {outcome.lot.id: outcome.lot for outcome in auction.lots}
    if void:
        yield "excess_voids_all", [bid.bidder for bid in bids if void.get(bid.id) in _EXCESS]
    ruled = [bid for bid in bids if bid.ruling and bid.ruling != "accepted"]
    yield "rulings", [bid.bidder for bid in ruled if bid.lot in lots]
    if minimums := {lot.id: lot.min_size for lot in lots.values() if lot.min_size}:
        smallest = [bid for bid in bids if bid.size == minimums.get(bid.lot) and bid.ruling != "accepted"]
        yield "minimum_size_included", [bid.bidder for bid in smallest if bid.id not in void]


def _in_lot(case: Case, outcome: LotOutcome) -> InterpretationUses:
    lot, clearing = outcome.lot, outcome.clearing
    if not lot.excused.isdisjoint(case.members):
        yield "excusal_not_shared", lot.excused
    yield "own_submission_only", _NO_PARTY * any(
        customer.id in outcome.bids and customer.member in outcome.requirements
        for customer in case.customers.values()
    )  # fmt: skip
    if lot.juniorization:
        yield "miss_juniorizes_all", outcome.short
    elif Option.ANY_MISS_COUNTS not in case.rulebook.options:
        yield "miss_not_counted", outcome.short
    if not lot.juniorization:
        yield "juniorization_switch", case.ranked_under
    if clearing.left_out:
        set_aside = [bid for bid in clearing.book if clearing.left_out.get(bid.id) == "set_aside"]
        yield "set_aside_still_counts", [bid.bidder for bid in set_aside]
    if clearing.sold < WHOLE_LOT:
        yield "second_auction", outcome.requirements


def _in_tranches(auction: AuctionOutcome) -> InterpretationUses:
    if not auction.sold_lots:
        yield "nothing_sold", auction.case.ranked_under
    for outcome in auction.sold_lots:
        if not outcome.lot.juniorization:
            continue
        book = threshold_book(outcome.lot, outcome.clearing, auction.case.rulebook.options)
        if outcome.clearing.sold < WHOLE_LOT and sum(bid.size for bid in book) < WHOLE_LOT:
            yield "thin_book_price", _NO_PARTY
        for party in outcome.standings.keys() - outcome.requirements.keys():
            if outcome.standings[party].name == "excused" and party not in outcome.lot.excused:
                yield "excused_for_any_reason", [party]
            elif any(not bid.all_or_nothing for bid in outcome.bids.get(party, ())):
                yield "bid_price_without_requirement", [party]


def _in_sequence(settlement: Settlement) -> InterpretationUses:
    auction, case, ranked = settlement.auction, settlement.auction.case, settlement.rank_prices
    others = case.members.keys() - auction.wholly_non_bidders
    if not auction.sold_lots:
        yield "ranked_without_sale", others
    match ranking := case.rulebook.required_ranking:
        case Ranking.WEIGHTED_LOTS:
            ranked_under = case.ranked_under
            for outcome in auction.sold_lots:
                yield "bid_price_as_outlined", ranked
                without_requirement = [
                    each for each in ranked if ranked_under[each] not in outcome.requirements
                ]
                yield "clearing_price_stands_in", without_requirement
            if len(auction.sold_lots) > 1:
                yield "one_ranking", ranked
        case Ranking.ALL_BIDS:
            if len(auction.lots) > 1:
                yield "rank_across_lots", ranked
        case Ranking.LOT_BY_LOT:
            pass
        case _:
            assert_never(ranking)


def _by_rank(settlement: Settlement) -> InterpretationUses:
    case = settlement.auction.case
    others = case.members.keys() - settlement.auction.wholly_non_bidders
    yield "unranked_join_highest", others - settlement.rank_prices.keys()
    if case.resources["house_fund"] and others:
        yield from _house_place(settlement, others)


def _house_place(settlement: Settlement, members: set[str]) -> InterpretationUses:
    winners, ranked = settlement.auction.winners & members, settlement.rank_prices
    winning = [price for member, price in ranked.items() if member in winners]
    losing = [price for member, price in ranked.items() if member not in winners]
    if not winners:
        yield "house_last", _NO_PARTY
    elif winning and losing and min(winning) < max(losing):
        yield "house_early", _NO_PARTY
