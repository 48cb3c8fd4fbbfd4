"""Made-up portfolios, as a risk system would export them."""

from dataclasses import dataclass
from decimal import Decimal
from random import Random

from dmsite.sheets.mapping import TERM, Mapping
from dmsite.sheets.writing import CellValue, Table, to_csv

_Row = dict[str, CellValue]
_MONTHS = ("03", "06", "09", "12")
_MILLION = 10**6


@dataclass(frozen=True, slots=True)
class Portfolio:
    content: bytes
    mapping: Mapping


@dataclass(frozen=True, slots=True)
class _Product:
    symbol: str
    name: str
    group: str
    offset_set: str
    currency: str
    margin: int
    """For one future."""
    multiplier: int
    strikes: tuple[str, ...] = ()
    """Of its puts, then its calls. The market is midway between them."""


_PRODUCTS = [
    _Product("CRUDE", "Crude oil, barrels", "energy", "oil", "USD", 2_100, 1_000, ("65", "70", "80", "85")),
    _Product("GASOIL", "Gas oil, tonnes", "energy", "oil", "USD", 1_800, 100),
    _Product("NATGAS", "Natural gas, MMBtu", "energy", "gas", "USD", 1_500, 10_000, ("2.75", "3.00", "3.50", "3.75")),
    _Product("USD3M", "Three-month dollar rate", "rates", "dollar curve", "USD", 420, 2_500),
    _Product("EUR3M", "Three-month euro rate", "rates", "euro curve", "EUR", 380, 2_500),
    _Product("EUR10Y", "Ten-year euro bond", "rates", "euro curve", "EUR", 1_250, 1_000),
]  # fmt: skip
# Each reference entity's made-up RED code, and its coupon in basis points.
_CREDIT = {
    "indices": {
        "Investment-grade index S47": ("2Z65BY", 100),
        "High-yield index S47": ("2Z65BR", 500),
        "Crossover index S46": ("2Z667K", 500),
    },
    "single names": {
        "Anvil Steel": ("0Z4C1A", 500),
        "Beacon Telecom": ("1Z83F0", 100),
        "Corvid Airlines": ("2ZB97D", 500),
        "Dunlin Retail": ("3Z20E6", 500),
        "Ember Utilities": ("4ZD512", 100),
        "Fathom Shipping": ("5Z7A48", 100),
    },
    "sovereigns": {
        "Republic of Aldoria": ("6Z19CB", 100),
        "Kingdom of Brevia": ("7ZE034", 100),
        "Federation of Castell": ("8Z5F92", 100),
    },
}
# The margin for each million of notional, the tier of debt, and the restructuring clause.
_CREDIT_GROUPS = {
    "indices": (19_000, "SNRFOR", "XR14"),
    "single names": (31_000, "SNRFOR", "XR14"),
    "sovereigns": (26_000, "SNRFOR", "CR14"),
}
_ROLES = {
    "Account": "account",
    "Symbol": "contract",
    "Reference Entity": "contract",
    "Description": "description",
    "Multiplier": "multiplier",
    "Quantity": "quantity",
    "Protection": "side",
    "Notional": "notional",
    "Currency": "currency",
    "Group": "group",
    "Offset Set": "offset_set",
    "Margin": "margin",
    "Market Value": "value",
    "Hedge": "hedge",
}


def futures_and_options(rng: Random, year: int, labels: dict[str, str] | None = None) -> Portfolio:
    """Eight quarterly futures of each product, the first of them a hedge, and some options.

    `labels` gives the account of each symbol that is not the house account's.
    """
    rows = []
    for product in _PRODUCTS:
        for expiry in (f"{each}-{month}" for each in (year + 1, year + 2) for month in _MONTHS):
            quantity, value = _random_quantity_and_value(rng, product.margin, maximum=6_000)
            row = _listed_contract_row(product, expiry, quantity, product.margin, value)
            rows.append(row | {"Hedge": expiry == f"{year + 1}-03"})
        rows += _options(product, year + 1)
    for row in rows:
        row["Account"] = (labels or {}).get(str(row["Symbol"]), row["Account"])
    return _portfolio(rows)


def _options(product: _Product, year: int) -> list[_Row]:
    """The defaulter sold the strikes near the money, and bought fewer of those beyond them."""
    rows = []
    for month, percent_of_margin in (("06", 130), ("12", 210)):
        for index, strike in enumerate(product.strikes):
            is_near = index in (1, 2)
            quantity = -(250 + 75 * index) if is_near else 120 + 30 * index
            premium = product.margin * percent_of_margin // (100 if is_near else 200)
            row = _listed_contract_row(
                product, f"{year}-{month}", quantity, product.margin // 3, premium * quantity
            )
            kind = "Put" if index < 2 else "Call"
            rows.append(row | {"Type": "Option", "Strike": strike, "Put/Call": kind, "Exercise": "American"})
    return rows


def _listed_contract_row(product: _Product, expiry: str, quantity: int, margin_each: int, value: int) -> _Row:
    return {
        "Account": "H-001",
        "Symbol": product.symbol,
        "Description": product.name,
        "Type": "Future",
        "Expiry": expiry,
        "Strike": "",
        "Put/Call": "",
        "Exercise": "",
        "Multiplier": product.multiplier,
        "Quantity": quantity,
        "Currency": product.currency,
        "Group": product.group,
        "Offset Set": product.offset_set,
        "Margin": Decimal(abs(quantity) * margin_each),
        "Market Value": Decimal(value),
        "Hedge": False,
    }


def credit_swaps(rng: Random, year: int) -> Portfolio:
    rows: list[_Row] = []
    for group, names in _CREDIT.items():
        margin_each, tier, clause = _CREDIT_GROUPS[group]
        for name, (red_code, coupon) in names.items():
            for years in (3, 5, 7, 10):
                millions, value = _random_quantity_and_value(rng, margin_each, maximum=700)
                rows.append(
                    {
                        "Account": "H-002" if years == 7 else "H-001",
                        "Reference Entity": name,
                        "RED Code": red_code,
                        "Tier": tier,
                        "Doc Clause": clause,
                        "Maturity": f"{year + years}-12-20",
                        "Coupon (bps)": coupon,
                        "Protection": "Bought protection" if millions > 0 else "Sold protection",
                        "Notional": abs(millions) * _MILLION,
                        "Currency": "USD",
                        "Group": group,
                        "Offset Set": name,
                        "Margin": Decimal(abs(millions) * margin_each),
                        "Market Value": Decimal(value),
                        "Hedge": group == "indices" and years == 3,
                    }
                )
    return _portfolio(rows)


def _random_quantity_and_value(rng: Random, margin_each: int, *, maximum: int) -> tuple[int, int]:
    """A quantity and its value. What is left of a failed member's book has mostly lost money."""
    quantity = rng.randint(maximum // 10, maximum) * rng.choice([1, 1, -1])
    each = rng.randint(-margin_each * 7, margin_each) * (1 if quantity > 0 else -1) // 10
    return quantity, quantity * each


def _portfolio(rows: list[_Row]) -> Portfolio:
    headings = list(rows[0])
    content = to_csv(Table("", headings, [list(row.values()) for row in rows]))
    return Portfolio(content, Mapping(columns={name: _ROLES.get(name, TERM) for name in headings}))
