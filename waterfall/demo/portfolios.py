"""Made-up portfolios, as rows of a positions file."""

from decimal import Decimal
from random import Random
from typing import Any

Row = dict[str, Any]

_MONTHS = {"03": "March", "06": "June", "09": "September", "12": "December"}
# Code, name, liquidity group, offset set, currency, and margin for one contract.
_FUTURES = [
    ("CRUDE", "Crude oil", "energy", "oil", "USD", 2_100),
    ("GASOIL", "Gas oil", "energy", "oil", "USD", 1_800),
    ("NATGAS", "Natural gas", "energy", "gas", "USD", 1_500),
    ("USD3M", "Three-month dollar rate", "rates", "dollar curve", "USD", 420),
    ("EUR3M", "Three-month euro rate", "rates", "euro curve", "EUR", 380),
    ("EUR10Y", "Ten-year euro bond", "rates", "euro curve", "EUR", 1_250),
]
_CREDIT = {
    "indices": ["Investment-grade index", "High-yield index", "Crossover index"],
    "single names": [
        "Anvil Steel",
        "Beacon Telecom",
        "Corvid Airlines",
        "Dunlin Retail",
        "Ember Utilities",
        "Fathom Shipping",
    ],
    "sovereigns": ["Republic of Aldoria", "Kingdom of Brevia", "Federation of Castell"],
}
_CREDIT_MARGINS = {"indices": 19_000, "single names": 31_000, "sovereigns": 26_000}


def futures(chance: Random, year: int, groups: tuple[str, ...] = ("energy", "rates")) -> list[Row]:
    """Eight quarterly expiries of each product. The first of each is the house's hedge."""
    return [
        _row(
            chance, f"{code}-{expiry % 100}{month}", f"{name}, {_MONTHS[month]} {expiry}", margin, most=6_000
        )
        | {
            "group": group,
            "offset_set": offset_set,
            "currency": currency,
            "hedge": (expiry, month) == (year + 1, "03"),
        }
        for code, name, group, offset_set, currency, margin in _FUTURES
        if group in groups
        for expiry in (year + 1, year + 2)
        for month in _MONTHS
    ]


def credit_swaps(chance: Random) -> list[Row]:
    """Each contract is protection on USD 1 million."""
    return [
        _row(
            chance,
            f"{''.join(word[:3] for word in name.upper().split())}-{years}Y",
            f"{name} CDS, {years} years",
            _CREDIT_MARGINS[group],
            most=700,
        )
        | {"group": group, "offset_set": name, "currency": "USD", "hedge": group == "indices" and years == 3}
        for group, names in _CREDIT.items()
        for name in names
        for years in (3, 5, 7, 10)
    ]


def _row(chance: Random, contract: str, description: str, margin_each: int, *, most: int) -> Row:
    quantity = chance.randint(most // 10, most) * chance.choice([1, 1, -1])
    # What is left of a failed member's book has mostly lost money.
    mark = chance.randint(-margin_each * 7, margin_each) * (1 if quantity > 0 else -1) // 10
    return {
        "contract": contract,
        "description": description,
        "quantity": quantity,
        "margin": Decimal(abs(quantity) * margin_each),
        "mark": Decimal(mark),
    }
