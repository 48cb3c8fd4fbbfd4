"""Cutting positions into parts. The parts' quantities, margins and values add up to the position's exactly."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.allocation import split_positions
from auctions.rules.holdings import Holding, shared_amount
from dmsite.errors import require

Part = tuple[int | None, int, Decimal | None, Decimal | None]
"""A lot, a quantity, a margin and a value."""


class Cut(NamedTuple):
    holding: Holding
    parts: list[Part]
    """At least one, and none of them empty."""


def cut_out(held: Holding, contracts: int, lot: int | None) -> Cut:
    """So many contracts go to the lot, as the last part, and the rest stay where they are."""
    size = abs(held.quantity)
    require(
        0 < contracts <= size, f"There are {size:,} of {held.contract}, so {contracts:,} cannot be taken out."
    )
    taken = contracts if held.quantity > 0 else -contracts
    return _cut(held, [held.lot, lot], [held.quantity - taken, taken])


def cut_by_contracts(held: Sequence[Holding], contracts: int, lot: int | None) -> list[Cut]:
    return [cut_out(one, contracts, lot) for one in held]


def cut_by_percent(held: Sequence[Holding], percent: Decimal, lot: int | None) -> list[Cut]:
    require(0 < percent < 100, "This must be above 0% and below 100%.", "percent")
    share = Fraction(percent) / 100
    parts = split_positions([one.quantity for one in held], {"rest": 1 - share, "taken": share})
    require(any(parts["taken"]), "That comes to less than one contract.", "percent")
    return [
        _cut(one, [one.lot, lot], quantities)
        for one, *quantities in zip(held, parts["rest"], parts["taken"], strict=True)
    ]


def cut_into_slices(held: Sequence[Holding], lots: Sequence[int]) -> list[Cut]:
    shares = {f"{at:06}": Fraction(1, len(lots)) for at in range(len(lots))}
    columns = split_positions([one.quantity for one in held], shares).values()
    require(all(map(any, columns)), f"The lot has too few contracts for {len(lots)} slices.", "parts")
    return [_cut(one, lots, quantities) for one, *quantities in zip(held, *columns, strict=True)]


def _cut(held: Holding, lots: Sequence[int | None], quantities: Sequence[int]) -> Cut:
    margins = shared_amount(held.margin, held.margined_in, quantities)
    values = shared_amount(held.value, held.valued_in, quantities)
    return Cut(held, [part for part in zip(lots, quantities, margins, values, strict=True) if part[1]])
