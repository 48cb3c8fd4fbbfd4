"""Clearing one lot at one price [5.1 to 5.5, 5.10]."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import attrgetter

from auctions.rules.values import Bid, Lot
from dmsite.money import WHOLE_LOT, apportion, divide

FAILURE_REASONS = {
    "decision": "The clearing house decided not to sell this lot.",
    "no_bids": "No valid bid was left to sell to.",
    "outside_limits": "No bid lay inside the clearing house's price limits.",
    "not_enough_bids": "The bids did not add up to the part of the lot that was to be sold.",
}
LEFT_OUT_REASONS = {
    "excluded": "The clearing house excluded it from the price and the allocation.",
    "below_reserve": "It is below the reserve price.",
    "above_maximum": "It is above the maximum price.",
    "set_aside": "It is all-or-nothing, and only part of the lot was to be sold.",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class LotClearing:
    book: Sequence[Bid]
    """Best first, with the all-or-nothing bids even where they are set aside."""
    left_out: Mapping[str, str]
    failure: str = ""
    price: Fraction | None = None
    sold: int = 0
    winners: Sequence[Bid] = ()
    parts: Mapping[str, int] = field(default_factory=dict)
    """A winning bid's allocation, in size units, is its part / `divisor`. Both are exact integers."""
    divisor: int = 1

    def allocation(self, bid_id: str) -> Fraction:
        return Fraction(self.parts[bid_id], self.divisor)

    def won_by_bidder(self) -> dict[str, Fraction]:
        parts: dict[str, int] = {}
        for bid in self.winners:
            parts[bid.bidder] = parts.get(bid.bidder, 0) + self.parts[bid.id]
        return {bidder: Fraction(part, self.divisor) for bidder, part in parts.items()}


def best_first(bids: Iterable[Bid]) -> list[Bid]:
    return sorted(bids, key=attrgetter("level"), reverse=True)


def clear(lot: Lot, valid_bids: Sequence[Bid]) -> LotClearing:
    """The clearing price and the allocations, or why the lot fails."""
    left_out = _left_out(lot, valid_bids)
    book = best_first([bid for bid in valid_bids if bid.id not in left_out] if left_out else valid_bids)
    if failure := _failure(lot, book, left_out):
        return LotClearing(book=book, left_out=left_out, failure=failure)
    offers = book
    if lot.fill < WHOLE_LOT:
        offers = [bid for bid in book if not bid.all_or_nothing]
        left_out |= {bid.id: "set_aside" for bid in book if bid.all_or_nothing}
    marginal = marginal_bid(offers, lot.fill)
    if marginal is None:
        return LotClearing(book=book, left_out=left_out, failure="not_enough_bids")
    winners, parts, divisor = _allocate(offers, marginal.level, lot.fill)
    return LotClearing(
        book=book,
        left_out=left_out,
        price=marginal.price,
        sold=lot.fill,
        winners=winners,
        parts=parts,
        divisor=divisor,
    )


def limits_in_force(lot: Lot) -> tuple[int | None, int | None]:
    """The levels of the reserve and maximum prices, unless the limits have been waived."""
    return (None, None) if lot.accept_outside_limits else (lot.reserve_level, lot.maximum_level)


def _left_out(lot: Lot, bids: Sequence[Bid]) -> dict[str, str]:
    """Valid bids that take no part in the price or the allocation. One exactly at a limit stays in."""
    reserve, maximum = limits_in_force(lot)
    left_out: dict[str, str] = {}
    if maximum is not None:
        left_out |= {bid.id: "above_maximum" for bid in bids if bid.level > maximum}
    if reserve is not None:
        left_out |= {bid.id: "below_reserve" for bid in bids if bid.level < reserve}
    return left_out | {bid.id: "excluded" for bid in bids if bid.ruling == "excluded"}


def _failure(lot: Lot, book: Sequence[Bid], left_out: Mapping[str, str]) -> str:
    if lot.decision == "fail":
        return "decision"
    if not book and all(reason == "excluded" for reason in left_out.values()):
        return "no_bids"
    limits = limits_in_force(lot)
    return "" if any(bid.level not in limits for bid in book) else "outside_limits"


def marginal_bid(offers: Iterable[Bid], fill: int) -> Bid | None:
    """Walking down the prices, the bid at which the sizes reach the fill [5.2]."""
    reached = 0
    for bid in offers:
        reached += bid.size
        if reached >= fill:
            return bid
    return None


def _allocate(offers: Sequence[Bid], level: int, fill: int) -> tuple[list[Bid], dict[str, int], int]:
    """Bids above the price win in full and those at it share the rest, unless all-or-nothing bids
    stand at the price: then they alone share the lot, equally [5.3 to 5.5]."""
    above: list[Bid] = []
    at: list[Bid] = []
    for bid in offers:
        if bid.level < level:
            break
        (above if bid.level > level else at).append(bid)
    if all_or_nothing := [bid for bid in at if bid.all_or_nothing]:
        above, at = [], all_or_nothing
    rest = fill - sum(bid.size for bid in above)
    size_at = sum(bid.size for bid in at)
    parts = {bid.id: bid.size * size_at for bid in above} | {bid.id: bid.size * rest for bid in at}
    return above + at, parts, size_at


def total_payment(lot: Lot, price: Fraction | None, sold: int) -> int:
    """Everyone trades at the clearing price. In minor units of the lot's currency."""
    if price is None:
        return 0
    return divide(price.numerator * sold * 10**lot.places, price.denominator * WHOLE_LOT)


def payments(lot: Lot, clearing: LotClearing) -> dict[str, int]:
    return apportion(total_payment(lot, clearing.price, clearing.sold), clearing.parts)


def to_case_currency(lot: Lot, payment: int, places: int) -> int:
    """A lot's total payment in minor units of the case's currency, rounded lot by lot."""
    return divide(payment * lot.fx.numerator * 10**places, lot.fx.denominator * 10**lot.places)
