"""Splitting a lot's positions among its winners in whole contracts."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress, islice
from math import lcm
from operator import add

from dmsite.errors import require

_POSITIONS_PER_BLOCK = 500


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
    remaining = iter(quantities)
    while block := list(islice(remaining, _POSITIONS_PER_BLOCK)):
        rows = array("q")
        for quantity in block:
            parts = _split(abs(quantity), weights, divisor, owed[-1 if quantity < 0 else 1])
            rows.fromlist([-part for part in parts] if quantity < 0 else parts)
        for index, column in enumerate(columns):
            column.extend(rows[index :: len(keys)])
    return dict(zip(keys, columns, strict=True))


def _split(contracts: int, weights: Sequence[int], divisor: int, owed: list[int]) -> list[int]:
    """Split one position. `owed` carries each key's rounding so far, in 1 / divisor of a contract."""
    parts = [contracts * weight // divisor for weight in weights]
    remainders = [contracts * weight % divisor for weight in weights]
    owed[:] = map(add, owed, remainders)
    inexact = sorted(compress(range(len(weights)), remainders), key=owed.__getitem__, reverse=True)
    for index in inexact[: contracts - sum(parts)]:
        parts[index] += 1
        owed[index] -= divisor
    return parts
