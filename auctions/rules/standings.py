"""Senior, split and subordinate bidders, where charges go in tranches [ICC 3.2, 3.3, 5.5]."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.clearing import LotClearing, marginal_bid
from auctions.rules.options import Option
from auctions.rules.values import Bid, Lot
from dmsite.money import WHOLE_LOT


class Standing(NamedTuple):
    name: str
    senior_share: Fraction


SENIOR = Standing("senior", Fraction(1))
EXCUSED = Standing("excused", Fraction(1))
SUBORDINATE = Standing("subordinate", Fraction(0))


@dataclass(frozen=True, slots=True)
class Thresholds:
    """In the lot's currency."""

    full_price: Fraction
    senior: Fraction
    subordinate: Fraction
    margin: Fraction


def thresholds_at(full_price: Fraction, margin: Fraction) -> Thresholds:
    """Half the lot's margin below the price of the whole lot, and one and a half times it."""
    return Thresholds(full_price, full_price - margin / 2, full_price - margin * 3 / 2, margin)


def threshold_book(lot: Lot, clearing: LotClearing, options: Collection[Option]) -> Sequence[Bid]:
    """The bids from which the price of the whole lot is found [5.5]."""
    if lot.fill < WHOLE_LOT and Option.THRESHOLDS_WITHOUT_ALL_OR_NOTHING in options:
        return [bid for bid in clearing.book if not bid.all_or_nothing]
    return clearing.book


def thresholds(lot: Lot, clearing: LotClearing, options: Collection[Option]) -> Thresholds:
    """For a lot that sold, from the price at which all of it would clear.

    If the book cannot supply that, they are from its lowest price or, by option, from the clearing price.
    """
    book = threshold_book(lot, clearing, options)
    last_winner = clearing.winners[-1]
    fallback = last_winner if Option.THRESHOLDS_FROM_PRICE_PAID in options else book[-1]
    marginal = marginal_bid(book, WHOLE_LOT) or fallback
    return thresholds_at(marginal.price, lot.margin / lot.fx)


def standing(lot: Lot, bounds: Thresholds, bid_price: Fraction | None) -> Standing:
    """For a party that is not a non-bidder, so one without a bid price had no requirement."""
    if not lot.juniorization:
        return SENIOR
    if bid_price is None:
        return EXCUSED
    # The senior share, (bid price − subordinate threshold) / margin, in whole numbers for speed.
    price, per = bid_price.as_integer_ratio()
    threshold, threshold_per = bounds.subordinate.as_integer_ratio()
    margin, margin_per = bounds.margin.as_integer_ratio()
    part, whole = (price * threshold_per - threshold * per) * margin_per, margin * per * threshold_per
    if part > whole:
        return SENIOR
    return SUBORDINATE if part < 0 else Standing("split", Fraction(part, whole))
