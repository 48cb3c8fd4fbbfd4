"""Exact amounts and sizes: their units, rounding, sharing out and printing. Plain Python, no floats."""

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from math import lcm

from dmsite.currencies import MINOR_PLACES as MINOR_PLACES

Exact = int | Decimal | Fraction

SIZE_PLACES = 4
WHOLE_LOT: int = 100 * 10**SIZE_PLACES
"""100% of a lot, in the units of 0.0001% in which the rules count sizes."""

# The default context keeps 28 digits, and an amount may have 36.
_HIGH_PRECISION = Context(prec=120)


def divide(numerator: int, denominator: int) -> int:
    """The quotient, rounded half to even. The denominator is positive."""
    quotient, remainder = divmod(numerator, denominator)
    twice = 2 * remainder
    return quotient + (twice > denominator or (twice == denominator and quotient % 2 == 1))


def to_units(value: Exact, places: int) -> int:
    """The value in whole units of 10**-places, rounded half to even."""
    numerator, denominator = value.as_integer_ratio()
    return divide(numerator * 10**places, denominator)


def from_units(units: int, places: int) -> Decimal:
    return Decimal(units).scaleb(-places, _HIGH_PRECISION)


def format_units(units: int, places: int) -> str:
    """Whole units as a decimal string with exactly this many decimals."""
    if not places:
        return str(units)
    digits = str(abs(units)).zfill(places + 1)
    return f"{'-' if units < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def format_rounded(value: Exact, places: int) -> str:
    return format_units(to_units(value, places), places)


def rounded(value: Exact, places: int) -> Decimal:
    return from_units(to_units(value, places), places)


def fits_places(value: Exact, places: int) -> bool:
    """Whether the value needs no more than this many decimals."""
    return bool(10**places % value.as_integer_ratio()[1] == 0)


def total(amounts: Iterable[Decimal | str]) -> Decimal:
    result = Decimal(0)
    for amount in amounts:
        result = _HIGH_PRECISION.add(result, Decimal(amount))
    return result


def sum_of_products(pairs: Iterable[tuple[Fraction, Fraction]]) -> Fraction:
    """Exact, and reduced only once, which is much faster than adding Fractions one by one."""
    numerator, denominator = 0, 1
    for left, right in pairs:
        per = left.denominator * right.denominator
        common = lcm(denominator, per)
        numerator = numerator * (common // denominator) + left.numerator * right.numerator * (common // per)
        denominator = common
    return Fraction(numerator, denominator)


def difference(amount: Decimal | str, less: Decimal | str) -> Decimal:
    return _HIGH_PRECISION.subtract(Decimal(amount), Decimal(less))


def product(amount: Decimal | int | str, times: Decimal | int | str) -> Decimal:
    return _HIGH_PRECISION.multiply(Decimal(amount), Decimal(times))


def negated(amount: Decimal | str) -> Decimal:
    return difference("0", amount)


def pro_rata(amount: Exact, part: Exact, whole: Exact, places: int) -> Decimal:
    """amount × part / whole, rounded."""
    return rounded(Fraction(amount) * Fraction(part) / Fraction(whole), places)


def apportion(units: int, weights: Mapping[str, int]) -> dict[str, int]:
    """Share whole units by weight: floors first, then one each to the largest remainders, ties by id."""
    weight_sum = sum(weights.values())
    if not weight_sum:
        return dict.fromkeys(weights, 0)
    magnitude = abs(units)
    shares: dict[str, int] = {}
    remainders: list[tuple[int, str]] = []
    for key, weight in weights.items():
        shares[key], remainder = divmod(magnitude * weight, weight_sum)
        remainders.append((-remainder, key))
    if left := magnitude - sum(shares.values()):
        remainders.sort()
        for _, key in remainders[:left]:
            shares[key] += 1
    return shares if units >= 0 else {key: -share for key, share in shares.items()}


def format_plain(value: Decimal | int | str) -> str:
    """A decimal string with no exponent, no trailing zeros and no negative zero."""
    number = Decimal(value)
    return format(number.normalize(_HIGH_PRECISION), "f") if number else "0"


def format_amount(amount: Exact | str, currency: str) -> str:
    """1,250,000.00: grouped, to the minor unit, with a typographic minus."""
    value = Decimal(amount) if isinstance(amount, str) else amount
    return format(rounded(value, MINOR_PLACES[currency]), ",f").replace("-", "−")


def format_money(amount: Exact | str, currency: str) -> str:
    return f"{currency} {format_amount(amount, currency)}"


def format_payment(
    amount: Exact | str, currency: str, *, pays: str = "pays", receives: str = "receives"
) -> str:
    """A bidder's signed payment with its sign as a verb: "receives USD 3,000,000.00"."""
    digits = format_amount(amount, currency)
    return f"{receives if digits.startswith('−') else pays} {currency} {digits.removeprefix('−')}"


def format_percent(size: Decimal | int | str) -> str:
    return f"{format_plain(size)}%"
