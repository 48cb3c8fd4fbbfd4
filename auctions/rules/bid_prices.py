"""Whether a party has bid enough on a lot, and at what price [ICC 3.3; ICSG 7.1; ICEU 3.1]."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from auctions.rules.clearing import best_first
from auctions.rules.values import SCALE, Bid
from dmsite.money import WHOLE_LOT


def size_covered(bids: Iterable[Bid]) -> int:
    """The size that counts towards a requirement: an all-or-nothing bid meets any."""
    size = 0
    for bid in bids:
        if bid.all_or_nothing:
            return WHOLE_LOT
        size += bid.size
    return size


def bid_price(requirement: int, bids: Sequence[Bid]) -> Fraction | None:
    """The higher of the average of the best standard bids and the all-or-nothing bid, where they exist."""
    standard = [bid for bid in bids if not bid.all_or_nothing]
    price = _average_of_best(standard, requirement or size_covered(standard))
    if len(standard) == len(bids):
        return price
    whole = max(bid.price for bid in bids if bid.all_or_nothing)
    return whole if price is None else max(price, whole)


def _average_of_best(bids: Iterable[Bid], size: int) -> Fraction | None:
    """The size-weighted average price of the best bids, up to `size`. The last bid counts in part."""
    worth, wanted = 0, size
    for bid in best_first(bids):
        if bid.size >= wanted:
            return Fraction(worth * bid.size + bid.worth * wanted, bid.size * size * SCALE)
        worth += bid.worth
        wanted -= bid.size
    return None
