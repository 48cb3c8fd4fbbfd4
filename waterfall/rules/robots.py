"""What a drill's robots bid. A robot knows its own requirement and a rough value of each lot, and no more."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from random import Random

from auctions.rules.case_format import BidData
from dmsite import money

KEEN, CAUTIOUS, MISTAKEN, ABSENT = "keen", "cautious", "mistaken", "absent"
# Assigned in this order, so that even a few robots cover a lot.
_STRATEGY_ORDER = (KEEN, CAUTIOUS, KEEN, CAUTIOUS, MISTAKEN, KEEN, ABSENT, CAUTIOUS)
# The range of each strategy's discount on the lot's value, in thousandths of its risk.
_DISCOUNTS = {KEEN: (200, 450), CAUTIOUS: (600, 2200), MISTAKEN: (300, 700)}
_DISCOUNT_INCREMENT = (60, 220)
_WHOLE = Decimal(100)
_SMALL = Decimal(5)


@dataclass(frozen=True, slots=True, kw_only=True)
class RobotLot:
    """A lot as a robot sees it."""

    lot: str
    requirement: Decimal
    min_size: Decimal
    max_bids: int | None
    value: Decimal
    """Of the whole lot, in its currency."""
    risk: Fraction
    """How far that value might move."""


def assign_strategies(parties: Iterable[str], seed: int) -> dict[str, str]:
    order = sorted(parties)
    Random(seed).shuffle(order)
    return {party: _STRATEGY_ORDER[index % len(_STRATEGY_ORDER)] for index, party in enumerate(order)}


def risk_of(margin: Decimal | None, fx: Decimal | None, own_fund: Decimal) -> Fraction:
    """In the lot's currency. Where a lot has no margin, a firm's own fund gives the scale."""
    return Fraction(margin or own_fund or 10**6) / Fraction(fx or 1)


def robot_bids(strategy: str, offers: Iterable[RobotLot], rng: Random) -> list[BidData]:
    """A keen robot bids for the whole lot, in steps. The others bid only for their requirement."""
    bids: list[BidData] = []
    for offer in offers:
        discount = rng.randint(*_DISCOUNTS[strategy])
        for size in _sizes(strategy, offer):
            price = Fraction(offer.value) - offer.risk * discount / 1000
            # A mistaken robot swaps Pay and Receive on its first lot.
            signed = -price if strategy == MISTAKEN and not bids else price
            bids.append({"lot": offer.lot, "size": money.format_plain(size), "price": round_figure(signed)})
            discount += rng.randint(*_DISCOUNT_INCREMENT)
    return bids


def with_invalid_size(bids: list[BidData]) -> list[BidData]:
    """A mistaken robot's first try, which the portal refuses."""
    return [bid | {"size": "250"} for bid in bids[:1]] + bids[1:]


def _sizes(strategy: str, offer: RobotLot) -> list[Decimal]:
    minimum = max(offer.requirement or _SMALL, offer.min_size)
    if minimum > _WHOLE:
        return []
    if strategy != KEEN:
        return [minimum]
    steps = min(offer.max_bids or 3, 3, int(_WHOLE // minimum))
    return [minimum] * (steps - 1) + [_WHOLE - minimum * (steps - 1)]


def round_figure(price: Fraction) -> str:
    """To four significant digits, as a person would give it."""
    step = 10 ** max(len(str(abs(int(price)))) - 4, 0)
    return str(round(price / step) * step)
