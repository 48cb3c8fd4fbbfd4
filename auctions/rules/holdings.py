"""Totals of a set of positions. Sums stay in their own currencies until rates are given."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from dmsite import money

_HIGH_PRECISION = Context(prec=120)


class Holding(NamedTuple):
    pk: int
    trade: int
    """The same for all the parts of a position that has been split."""
    lot: int | None
    contract: str
    currency: str
    quantity: int
    margin: Decimal | None
    mark: Decimal | None
    offset_set: str
    hedge: bool
    value: Decimal | None = None
    """Of the whole position, in place of a mark."""
    value_currency: str = ""
    margin_currency: str = ""
    terms_text: str = ""
    """The terms as they are stored, or blank if there are none. It is only compared."""

    @property
    def valued_in(self) -> str:
        return self.value_currency or self.currency

    @property
    def margined_in(self) -> str:
        return self.margin_currency or self.currency


@dataclass(frozen=True, slots=True)
class CurrencySum:
    by_currency: dict[str, Decimal]
    lacking: int
    """How many positions have no figure, and so are left out."""

    def converted(self, currency: str, rates: Mapping[str, Decimal]) -> Decimal | None:
        """In one currency, or None if a rate is missing. The rates are all into one common currency."""
        if not self.by_currency:
            return None
        total = Fraction(0)
        for own, amount in self.by_currency.items():
            if own == currency:
                total += Fraction(amount)
            elif own in rates and currency in rates:
                total += Fraction(amount) * Fraction(rates[own]) / Fraction(rates[currency])
            else:
                return None
        return money.rounded(total, money.MINOR_PLACES[currency])


@dataclass(frozen=True, slots=True)
class HoldingTotals:
    count: int
    hedges: int
    currencies: list[str]
    """Of the positions, their margins and their values."""
    margin: CurrencySum
    value: CurrencySum
    """Each position's own value, or else its quantity times its mark."""


def holding_totals(holdings: Sequence[Holding]) -> HoldingTotals:
    margins = ((holding.margined_in, holding.margin) for holding in holdings)
    values = (
        (holding.valued_in, position_value(holding.quantity, holding.mark, holding.value))
        for holding in holdings
    )
    currencies = sorted(
        {code for holding in holdings for code in (holding.currency, holding.valued_in, holding.margined_in)}
    )
    return HoldingTotals(
        len(holdings), sum(holding.hedge for holding in holdings), currencies, _sum(margins), _sum(values)
    )


def position_value(quantity: int, mark: Decimal | None, value: Decimal | None) -> Decimal | None:
    return value if value is not None else mark and _HIGH_PRECISION.multiply(mark, quantity)


def holdings_by_lot(holdings: Iterable[Holding]) -> defaultdict[int | None, list[Holding]]:
    lots: defaultdict[int | None, list[Holding]] = defaultdict(list)
    for holding in holdings:
        lots[holding.lot].append(holding)
    return lots


def contents_digest(holdings: Sequence[Holding]) -> str:
    """Changes with the quantities or the margins, but not when a position is only split in two."""
    quantities: Counter[tuple[str, ...]] = Counter()
    for holding in holdings:
        # Without terms, the digest is the one that earlier releases stored.
        key = (
            (holding.contract, holding.currency, holding.terms_text)
            if holding.terms_text
            else (holding.contract, holding.currency)
        )
        quantities[key] += holding.quantity
    margins = _sum((holding.margined_in, holding.margin) for holding in holdings).by_currency
    content = (
        sorted(quantities.items()),
        [(code, money.format_plain(amount)) for code, amount in margins.items()],
    )
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def amount_of_part(amount: Decimal | None, currency: str, part: int, whole: int) -> Decimal | None:
    if not amount or part == whole:
        return amount
    return money.pro_rata(amount, part, whole, _places(amount, currency))


def apportion_amount(amount: Decimal | None, currency: str, weights: Sequence[int]) -> list[Decimal | None]:
    """Parts in proportion to the weights' sizes, which add up to exactly the amount."""
    if not amount or len(weights) == 1:
        return [amount] * len(weights)
    places = _places(amount, currency)
    return [
        money.from_units(units, places) for units in apportion_units(money.to_units(amount, places), weights)
    ]


def apportion_value(value: Decimal | None, currency: str, quantities: Sequence[int]) -> list[Decimal | None]:
    """Like `apportion_amount`, but a short part of a net long position gets the opposite sign."""
    if not value or not (whole := sum(quantities)) or min(quantities) * max(quantities) >= 0:
        return apportion_amount(value, currency, quantities)
    parts = [money.pro_rata(value, part, whole, _places(value, currency)) for part in quantities[:-1]]
    return [*parts, money.difference(value, money.total(parts))]


def apportion_units(units: int, weights: Sequence[int]) -> list[int]:
    return list(
        money.apportion(units, {f"{at:06}": abs(weight) for at, weight in enumerate(weights)}).values()
    )


def _places(amount: Decimal, currency: str) -> int:
    places = money.MINOR_PLACES[currency]
    return places if money.fits_places(amount, places) else len(money.format_plain(amount).partition(".")[2])


def _sum(amounts: Iterable[tuple[str, Decimal | None]]) -> CurrencySum:
    sums: dict[str, Decimal] = {}
    missing = 0
    for currency, amount in amounts:
        if amount is None:
            missing += 1
        else:
            sums[currency] = _HIGH_PRECISION.add(sums.get(currency, 0), amount)
    return CurrencySum(dict(sorted(sums.items())), missing)
