"""Senior, split and subordinate bidders, where charges go in tranches [ICC 3.2, 3.3, 5.5]."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.clearing import marginal_bid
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


def thresholds(lot: Lot, book: Sequence[Bid]) -> Thresholds:
    """From the price at which all of the lot would clear, or the book's lowest if it cannot."""
    marginal = marginal_bid(book, WHOLE_LOT) or book[-1]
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
