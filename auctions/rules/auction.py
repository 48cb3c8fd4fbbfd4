"""A whole auction: each lot's requirements, valid bids, clearing and standings, and who failed to bid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from auctions.rules.bid_prices import bid_price, size_covered
from auctions.rules.clearing import LotClearing, clear
from auctions.rules.options import Option
from auctions.rules.requirements import requirements
from auctions.rules.standings import Standing, Thresholds, standing, thresholds
from auctions.rules.validity import void_bids
from auctions.rules.values import Bid, Case, Lot
from dmsite.memo import PER_CASE, PER_LOT, reusable


@dataclass(frozen=True, slots=True, kw_only=True)
class LotOutcome:
    lot: Lot
    requirements: Mapping[str, int]
    void: Mapping[str, str]
    bids: Mapping[str, Sequence[Bid]]
    """The valid bids that count for each party."""
    clearing: LotClearing
    bid_prices: Mapping[str, Fraction]
    short: frozenset[str]
    """The parties that did not meet their requirement."""
    weight: Fraction
    thresholds: Thresholds | None = None
    standings: Mapping[str, Standing] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class AuctionOutcome:
    case: Case
    lots: Sequence[LotOutcome]
    """Withdrawn lots are left out."""
    non_bidders: frozenset[str]
    winners: frozenset[str]
    missed_parts: Mapping[str, Fraction]
    """Under `miss_costs_its_group`, how much of a non-bidder's contribution is first in line."""

    @property
    def wholly_non_bidders(self) -> frozenset[str]:
        """The non-bidders whose whole contribution is first in line."""
        return frozenset(party for party in self.non_bidders if self.missed_parts.get(party, 1) == 1)

    @property
    def sold_lots(self) -> list[LotOutcome]:
        return [outcome for outcome in self.lots if outcome.clearing.sold]


@reusable(PER_CASE)
def run_auction(case: Case) -> AuctionOutcome:
    submitted = bids_by_lot_and_bidder(case)
    lots = [lot for lot in case.lots.values() if not lot.withdrawn]
    all_margin = sum(lot.margin for lot in lots) if case.rulebook.weighs_lots else 0
    parties = case.parties_only
    outcomes = [_run_lot(lot, parties, submitted[lot.id], all_margin) for lot in lots]
    non_bidders = _non_bidders(case, outcomes)
    if case.rulebook.has_standings:
        ranked_under = {
            party: ranked_as for party, ranked_as in case.ranked_under.items() if party not in non_bidders
        }
        outcomes = [_with_standings(outcome, parties, ranked_under) for outcome in outcomes]
    return AuctionOutcome(
        case=case,
        lots=outcomes,
        non_bidders=non_bidders,
        winners=_winners(case, outcomes),
        missed_parts=_missed_parts(case, outcomes, non_bidders),
    )


def bids_by_lot_and_bidder(case: Case) -> dict[str, dict[str, list[Bid]]]:
    return _group_bids(list(case.lots), case.bids)


@reusable(PER_CASE)
def _group_bids(lots: Sequence[str], bids: Sequence[Bid]) -> dict[str, dict[str, list[Bid]]]:
    grouped: dict[str, dict[str, list[Bid]]] = {lot: {} for lot in lots}
    for bid in bids:
        grouped[bid.lot].setdefault(bid.bidder, []).append(bid)
    return grouped


@reusable(PER_LOT)
def _run_lot(
    lot: Lot, case: Case, submitted: Mapping[str, list[Bid]], all_margin: Fraction | int
) -> LotOutcome:
    void: dict[str, str] = {}
    valid: dict[str, list[Bid]] = {}
    for bidder, bids in submitted.items():
        if found := void_bids(case.rulebook, lot, bids):
            void |= found
            bids = [bid for bid in bids if bid.id not in found]
        if bids:
            valid[bidder] = bids
    clearing = clear(lot, [bid for bids in valid.values() for bid in bids])
    counted = _with_customers_bids(case, valid)
    required = requirements(case, lot)
    prices = {party: bid_price(required.get(party, 0), bids) for party, bids in counted.items()}
    return LotOutcome(
        lot=lot,
        requirements=required,
        void=void,
        bids=counted,
        clearing=clearing,
        bid_prices={party: price for party, price in prices.items() if price is not None},
        short=frozenset(
            party for party, size in required.items() if size_covered(counted.get(party, ())) < size
        ),
        weight=lot.margin / all_margin if all_margin else Fraction(0),
    )


def _with_customers_bids(case: Case, valid: Mapping[str, list[Bid]]) -> dict[str, list[Bid]]:
    """Where the rulebook says so, a member's bids include those of its direct customers [ICSG 2.6]."""
    counted = dict(valid)
    if case.rulebook.customer_bids_count_for_member:
        for customer in case.customers.values():
            if customer.id in valid:
                counted[customer.member] = counted.get(customer.member, []) + valid[customer.id]
    return counted


def _non_bidders(case: Case, outcomes: Sequence[LotOutcome]) -> frozenset[str]:
    """One miss or breach counts for the whole auction, and for whoever transferred to that member
    [ICC 3.3; ICSG 7.1; ICEU 3.1]."""
    failed = {member.id for member in case.members.values() if member.in_breach}
    failed.update(
        *(each.short for each in outcomes if case.rulebook.miss_counts(juniorization=each.lot.juniorization))
    )
    return frozenset(party for party, affiliate in case.bids_through.items() if {party, affiliate} & failed)


def _missed_parts(
    case: Case, outcomes: Sequence[LotOutcome], non_bidders: frozenset[str]
) -> dict[str, Fraction]:
    """For a non-bidder that is not in breach: its margin in the groups missed, over its margin in all."""
    if Option.MISS_COSTS_ITS_GROUP not in case.rulebook.options:
        return {}
    parts: dict[str, Fraction] = {}
    for member in case.members.values():
        affiliate = case.members[member.transfers_to or member.id]
        if member.id in non_bidders and not (member.in_breach or affiliate.in_breach):
            groups = {each.lot.group for each in outcomes if affiliate.id in each.short}
            missed = sum(member.margin.get(group, 0) for group in groups)
            parts[member.id] = Fraction(missed, sum(member.margin.values())) if missed else Fraction(1)
    return parts


def _winners(case: Case, outcomes: Sequence[LotOutcome]) -> frozenset[str]:
    won = {bid.bidder for outcome in outcomes for bid in outcome.clearing.winners}
    if case.rulebook.customer_bids_count_for_member or Option.CUSTOMER_WIN_COUNTS in case.rulebook.options:
        won |= {customer.member for customer in case.customers.values() if customer.id in won}
    return frozenset(party for party, ranked_as in case.ranked_under.items() if ranked_as in won)


@reusable(PER_LOT)
def _with_standings(outcome: LotOutcome, case: Case, ranked_under: Mapping[str, str]) -> LotOutcome:
    if not outcome.clearing.sold:
        return outcome
    lot, prices = outcome.lot, outcome.bid_prices
    bounds = thresholds(lot, outcome.clearing, case.rulebook.options)
    standings = {
        party: standing(lot, bounds, prices.get(ranked_as)) for party, ranked_as in ranked_under.items()
    }
    return replace(outcome, thresholds=bounds, standings=standings)
