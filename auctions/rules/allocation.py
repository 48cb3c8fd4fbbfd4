"""Splitting a lot's positions among its winners in whole contracts."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import lcm

from dmsite.errors import require


def pooled_shares(
    shares: Mapping[str, Fraction], pools: Mapping[str, Sequence[str]], *, rest: str
) -> dict[str, Fraction]:
    """Each pool's share from those of its bids, and under `rest` the part of the lot that is left."""
    pooled = {key: sum((shares[bid] for bid in bids), Fraction(0)) for key, bids in pools.items()}
    return pooled | {rest: Fraction(1) - sum(pooled.values())}


def allocate_positions(quantities: Sequence[int], shares: Mapping[str, Fraction]) -> dict[str, list[int]]:
    """Each key's part of each position. The shares add up to 1, the unsold part included.

    Everyone gets the floor of its exact share. The odd contracts go to whoever has been rounded down the
    most so far, with longs and shorts counted apart, so that neither side piles up on one winner.
    """
    return {key: list(parts) for key, parts in allocate_compactly(quantities, shares).items()}


def allocate_compactly(
    quantities: Iterable[int], shares: Mapping[str, Fraction]
) -> Mapping[str, Sequence[int]]:
    """Like `allocate_positions`, but returns arrays, which take a fifth of the memory of lists."""
    require(sum(shares.values()) == 1 and min(shares.values()) >= 0, "The shares must add up to 1.")
    keys = sorted(shares)
    divisor = lcm(*(shares[key].denominator for key in keys))
    weights = [int(shares[key] * divisor) for key in keys]
    owed = {1: [0] * len(keys), -1: [0] * len(keys)}
    columns = [array("q") for _ in keys]
    for quantity in quantities:
        sign = -1 if quantity < 0 else 1
        for column, part in zip(columns, _split(abs(quantity), weights, divisor, owed[sign]), strict=True):
            column.append(sign * part)
    return dict(zip(keys, columns, strict=True))


def _split(contracts: int, weights: Sequence[int], divisor: int, owed: list[int]) -> list[int]:
    """Split one position. `owed` carries each key's rounding so far, in 1 / divisor of a contract."""
    parts, inexact = [], []
    for index, weight in enumerate(weights):
        part, remainder = divmod(contracts * weight, divisor)
        parts.append(part)
        if remainder:
            owed[index] += remainder
            inexact.append(index)
    inexact.sort(key=owed.__getitem__, reverse=True)
    for index in inexact[: contracts - sum(parts)]:
        parts[index] += 1
        owed[index] -= divisor
    return parts
