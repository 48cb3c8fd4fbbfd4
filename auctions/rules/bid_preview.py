"""A preview of a firm's bids on one lot, using only what that firm may know."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from statistics import median_low
from typing import TypedDict

from auctions.rules.bid_prices import bid_price, size_covered
from auctions.rules.case_format import BidData, BiddingTerms
from auctions.rules.clearing import best_first
from auctions.rules.rulebooks import Rulebook
from auctions.rules.standings import thresholds_at
from auctions.rules.submissions import read_own_bids, read_own_lot
from auctions.rules.validity import void_bids
from auctions.rules.values import Bid, Lot
from dmsite.money import MINOR_PLACES, SIZE_PLACES, WHOLE_LOT, format_rounded, format_units, to_units

EXTRA_ZERO_RATIO = 7
"""A price this many times larger or smaller than the others probably has a zero too many or too few."""


class CurvePoint(TypedDict):
    index: int
    size: str
    cumulative: str
    price: str
    all_or_nothing: bool


class StandingPrices(TypedDict):
    senior_below: str
    subordinate_above: str


class BidPreview(TypedDict):
    covered: str
    meets: bool
    shortfall: str
    void: list[int]
    curve: list[CurvePoint]
    most_win: str
    most_pay: str
    most_receive: str
    bid_price: str | None
    always_senior: bool
    standing_prices: StandingPrices | None


def preview_bids(
    rulebook: Rulebook,
    lot: BiddingTerms,
    requirement: Decimal | str,
    bids: Sequence[BidData],
    *,
    margin: Decimal | None,
) -> BidPreview:
    """Figures as decimal strings. Bids that would be void count for nothing, and `void` lists their indexes.

    `margin` is the lot's, in the case's currency, where the clearing house discloses it. `most_pay` is a true
    ceiling. `most_receive` is at the firm's own prices: a lower clearing price would pay it more.
    """
    terms, required = read_own_lot(lot), to_units(Decimal(requirement), SIZE_PLACES)
    places = MINOR_PLACES.get(terms.currency, max(MINOR_PLACES.values()))
    entered = read_own_bids(bids)
    void = void_bids(rulebook, terms, entered)
    valid = [bid for bid in entered if bid.id not in void]
    curve, size, price = _curve(valid), size_covered(valid), bid_price(required, valid)
    payments = [Fraction(0), *(bid.price * won / WHOLE_LOT for bid, won in curve)]
    in_tranches = rulebook.has_standings
    at_stake = in_tranches and terms.juniorization
    return {
        "covered": format_units(size, SIZE_PLACES),
        "meets": size >= required,
        "shortfall": format_units(max(required - size, 0), SIZE_PLACES),
        "void": sorted(map(int, void)),
        "curve": [
            {
                "index": int(bid.id),
                "size": format_units(bid.size, SIZE_PLACES),
                "cumulative": format_units(won, SIZE_PLACES),
                "price": format_rounded(bid.price, places),
                "all_or_nothing": bid.all_or_nothing,
            }
            for bid, won in curve
        ],
        "most_win": format_units(size, SIZE_PLACES),
        "most_pay": format_rounded(max(payments), places),
        "most_receive": format_rounded(-min(payments), places),
        "bid_price": None if price is None else format_rounded(price, places),
        "always_senior": in_tranches and not terms.juniorization,
        "standing_prices": _standing_prices(terms, price, margin, places) if at_stake else None,
    }


def _curve(bids: Sequence[Bid]) -> list[tuple[Bid, int]]:
    """Each bid, with what the firm would win in all if the lot cleared at its price."""
    standard = best_first(bid for bid in bids if not bid.all_or_nothing)
    steps = zip(standard, accumulate(bid.size for bid in standard), strict=True)
    return [*steps, *((bid, WHOLE_LOT) for bid in bids if bid.all_or_nothing)]


def _standing_prices(
    lot: Lot, price: Fraction | None, margin: Decimal | None, places: int
) -> StandingPrices | None:
    """The clearing prices between which the firm's standing would be split [ICC 3.3]."""
    if price is None or not margin:
        return None
    distances = thresholds_at(Fraction(0), Fraction(margin) / lot.fx)
    return {
        "senior_below": format_rounded(price - distances.senior, places),
        "subordinate_above": format_rounded(price - distances.subordinate, places),
    }


def bid_warnings(lot: BiddingTerms, bids: Sequence[BidData], mark: Decimal | None) -> list[tuple[int, str]]:
    """Bids on one lot that look like typing errors, by their index. `mark` is the disclosed one."""
    prices = [bid.price for bid in read_own_bids(bids)]
    others = f"your other bids on lot {lot['id']}" if "id" in lot else "your other bids on this lot"
    median_price = median_low(prices) if len(prices) > 2 else None
    found = []
    for index, price in enumerate(prices):
        # Of two bids that disagree, either may be the error, so a mark is used if there is one.
        neighbour = prices[1 - index] if len(prices) == 2 and not mark else median_price
        if text := _typo_warning(price, Fraction(mark or 0), "the clearing house's mark") or _typo_warning(
            price, neighbour, others
        ):
            found.append((index, text))
    return found


def looks_like_wrong_sign(price: Fraction, reference: Fraction) -> bool:
    """Whether the price would be within a factor of two of the reference, if its sign were reversed."""
    return bool(reference) and Fraction(1, 2) <= -price / reference <= 2


def _typo_warning(price: Fraction, reference: Fraction | None, name: str) -> str:
    if not price or not reference:
        return ""
    if looks_like_wrong_sign(price, reference):
        typed, meant = ("Pay", "Receive") if price > 0 else ("Receive", "Pay")
        return f"This price is like {name}, but the other way round. You chose {typed}: did you mean {meant}?"
    ratio = abs(price / reference)
    if ratio >= EXTRA_ZERO_RATIO:
        return f"This price is about {round(ratio):,} times as large as {name}. Is there a zero too many?"
    if 1 / ratio >= EXTRA_ZERO_RATIO:
        return f"This price is about {round(1 / ratio):,} times smaller than {name}. Is a zero missing?"
    return ""
