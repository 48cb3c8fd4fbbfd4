"""Splits positions. The parts' quantities, margins and values add up exactly to the position's."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.allocation import allocate_positions
from auctions.rules.holdings import Holding, apportion_amount
from dmsite.errors import require

SplitPart = tuple[int | None, int, Decimal | None, Decimal | None]
"""A lot, a quantity, a margin and a value."""


class PositionSplit(NamedTuple):
    holding: Holding
    parts: list[SplitPart]
    """At least one, and none of them empty."""


def split_holding(held: Holding, contracts: int, lot: int | None) -> PositionSplit:
    """Move `contracts` to the lot, as the last part. The rest stay where they are."""
    size = abs(held.quantity)
    require(
        0 < contracts <= size, f"There are {size:,} of {held.contract}, so {contracts:,} cannot be taken out."
    )
    taken = contracts if held.quantity > 0 else -contracts
    return _split(held, [held.lot, lot], [held.quantity - taken, taken])


def split_by_contracts(held: Sequence[Holding], contracts: int, lot: int | None) -> list[PositionSplit]:
    return [split_holding(holding, contracts, lot) for holding in held]


def split_by_percent(held: Sequence[Holding], percent: Decimal, lot: int | None) -> list[PositionSplit]:
    require(0 < percent < 100, "This must be above 0% and below 100%.", "percent")
    share = Fraction(percent) / 100
    parts = allocate_positions([holding.quantity for holding in held], {"rest": 1 - share, "taken": share})
    require(any(parts["taken"]), "That comes to less than one contract.", "percent")
    return [
        _split(holding, [holding.lot, lot], quantities)
        for holding, *quantities in zip(held, parts["rest"], parts["taken"], strict=True)
    ]


def split_into_slices(held: Sequence[Holding], lots: Sequence[int]) -> list[PositionSplit]:
    shares = {f"{at:06}": Fraction(1, len(lots)) for at in range(len(lots))}
    columns = allocate_positions([holding.quantity for holding in held], shares).values()
    require(all(map(any, columns)), f"The lot has too few contracts for {len(lots)} slices.", "parts")
    return [_split(holding, lots, quantities) for holding, *quantities in zip(held, *columns, strict=True)]


def _split(held: Holding, lots: Sequence[int | None], quantities: Sequence[int]) -> PositionSplit:
    margins = apportion_amount(held.margin, held.margined_in, quantities)
    values = apportion_amount(held.value, held.valued_in, quantities)
    return PositionSplit(
        held, [part for part in zip(lots, quantities, margins, values, strict=True) if part[1]]
    )
