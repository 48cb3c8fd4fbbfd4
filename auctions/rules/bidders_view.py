"""What a firm's bids on one lot would mean for it, from nothing but what that firm may know."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from statistics import median_low

from auctions.rules.bid_prices import bid_price, size_covered
from auctions.rules.clearing import best_first
from auctions.rules.rulebooks import Order, Rulebook
from auctions.rules.standings import thresholds_at
from auctions.rules.submissions import read_own_bids, read_own_lot
from auctions.rules.validity import void_bids
from auctions.rules.values import Bid, Json, Lot
from dmsite.money import MINOR_PLACES, SIZE_PLACES, WHOLE_LOT, rounded_text, to_units, units_text

SLIPPED_ZERO = 7
"""A price this many times its neighbours' is nearer to ten times than to anything a trader would mean."""


def outlook(
    rulebook: Rulebook, lot: Json, requirement: Decimal | str, bids: Sequence[Json], *, margin: Decimal | None
) -> Json:
    """Figures as decimal strings. Bids that would be void count for nothing, and `void` lists their places.

    `margin` is the lot's, in the case's currency, where the house discloses it. `most_pay` is a true
    ceiling. `most_receive` is at the firm's own prices: a lower clearing price would pay it more.
    """
    terms, required = read_own_lot(lot), to_units(Decimal(requirement), SIZE_PLACES)
    places = MINOR_PLACES.get(terms.currency, max(MINOR_PLACES.values()))
    entered = read_own_bids(bids)
    void = void_bids(rulebook, terms, entered)
    valid = [bid for bid in entered if bid.id not in void]
    curve, size, price = _curve(valid), size_covered(valid), bid_price(required, valid)
    payments = [Fraction(0), *(bid.price * won / WHOLE_LOT for bid, won in curve)]
    in_tranches = rulebook.order is Order.TRANCHES
    at_stake = in_tranches and terms.juniorization
    return {
        "covered": units_text(size, SIZE_PLACES),
        "meets": size >= required,
        "shortfall": units_text(max(required - size, 0), SIZE_PLACES),
        "void": sorted(map(int, void)),
        "curve": [
            {
                "index": int(bid.id),
                "size": units_text(bid.size, SIZE_PLACES),
                "cumulative": units_text(won, SIZE_PLACES),
                "price": rounded_text(bid.price, places),
                "all_or_nothing": bid.all_or_nothing,
            }
            for bid, won in curve
        ],
        "most_win": units_text(size, SIZE_PLACES),
        "most_pay": rounded_text(max(payments), places),
        "most_receive": rounded_text(-min(payments), places),
        "bid_price": None if price is None else rounded_text(price, places),
        "always_senior": in_tranches and not terms.juniorization,
        "standing_prices": _standing_prices(terms, price, margin, places) if at_stake else None,
    }


def _curve(bids: Sequence[Bid]) -> list[tuple[Bid, int]]:
    """Each bid, with what the firm would win in all if the lot cleared at its price."""
    standard = best_first(bid for bid in bids if not bid.all_or_nothing)
    steps = zip(standard, accumulate(bid.size for bid in standard), strict=True)
    return [*steps, *((bid, WHOLE_LOT) for bid in bids if bid.all_or_nothing)]


def _standing_prices(lot: Lot, price: Fraction | None, margin: Decimal | None, places: int) -> Json | None:
    """The thresholds turned round: the clearing prices between which the firm would be split [ICC 3.3]."""
    if price is None or not margin:
        return None
    distances = thresholds_at(Fraction(0), Fraction(margin) / lot.fx)
    return {
        "senior_below": rounded_text(price - distances.senior, places),
        "subordinate_above": rounded_text(price - distances.subordinate, places),
    }


def oddities(lot: Json, bids: Sequence[Json], mark: Decimal | None) -> list[tuple[int, str]]:
    """Bids on one lot that look like slips, by their place in the list. `mark` is the disclosed one."""
    prices = [bid.price for bid in read_own_bids(bids)]
    others = f"your other bids on lot {lot['id']}" if "id" in lot else "your other bids on this lot"
    usual = median_low(prices) if len(prices) > 2 else None
    found = []
    for index, price in enumerate(prices):
        # Of two bids that disagree, either may be the slip, unless the mark can tell.
        neighbour = prices[1 - index] if len(prices) == 2 and not mark else usual
        if text := _slip(price, Fraction(mark or 0), "the house's mark") or _slip(price, neighbour, others):
            found.append((index, text))
    return found


def looks_mirrored(price: Fraction, reference: Fraction) -> bool:
    """Whether the price would be within a factor of two of the reference, if its sign were turned."""
    return bool(reference) and Fraction(1, 2) <= -price / reference <= 2


def _slip(price: Fraction, reference: Fraction | None, name: str) -> str:
    if not price or not reference:
        return ""
    if looks_mirrored(price, reference):
        typed, meant = ("Pay", "Receive") if price > 0 else ("Receive", "Pay")
        return f"This price is like {name}, but the other way round. You chose {typed}: did you mean {meant}?"
    ratio = abs(price / reference)
    if ratio >= SLIPPED_ZERO:
        return f"This price is about {round(ratio):,} times as large as {name}. Is there a zero too many?"
    if 1 / ratio >= SLIPPED_ZERO:
        return f"This price is about {round(1 / ratio):,} times smaller than {name}. Is a zero missing?"
    return ""
