"""Compares a replayed result with a released one."""

from collections.abc import Iterator, Mapping
from typing import Final

from auctions.rules.field_reader import printable
from waterfall.rules.result_format import ResultData

# The figures of the case format. A later version may word the explanations beside them differently.
_RESULT_KEYS: Final = ("void", "non_bidders", "loss", "uncovered", "charges")
_LOT_KEYS = ("outcome", "price", "requirements", "allocations", "payments", "next_requirements", "standings")


def differing_figures(recomputed: ResultData, released: ResultData) -> Iterator[str]:
    """The path of each figure that differs."""
    for code in sorted(recomputed["lots"].keys() | released["lots"].keys()):
        ours: Mapping[str, object] = recomputed["lots"].get(code) or {}
        theirs: Mapping[str, object] = released["lots"].get(code) or {}
        yield from (
            f"lots.{printable(code)}.{name}" for name in _LOT_KEYS if ours.get(name) != theirs.get(name)
        )
    yield from (name for name in _RESULT_KEYS if recomputed[name] != released[name])
