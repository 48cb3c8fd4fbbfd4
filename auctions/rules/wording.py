"""How the rules put their figures into sentences."""

from fractions import Fraction

from auctions.rules.values import ONE_PERCENT
from dmsite.money import percent, rounded

ALLOCATION_PLACES = 6


def size_words(units: int | Fraction) -> str:
    """A size or an allocation, counted in units of 0.0001%, as "12.5%"."""
    return percent(rounded(Fraction(units, ONE_PERCENT), ALLOCATION_PLACES))
