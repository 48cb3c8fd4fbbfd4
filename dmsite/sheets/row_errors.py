"""One error on many rows of a file is reported once. Plain Python, for the pages and for `dms check`."""

import re
from collections.abc import Iterable

from dmsite.errors import FieldError

_LISTED_SINGLY = 3
_RANGES_SHOWN = 8
_ROW = re.compile(r"\b[Rr]ow (\d+)")
# What differs from row to row in one kind of error: the value that it quotes, and its numbers.
_VARIABLE_PARTS = re.compile(r"“.*?”|'[^' ]*'|[-−]?\d+(?:[.,]\d+)*", re.DOTALL)
_ROW_NUMBERS = re.compile(r"(?<=[Rr]ow )\d+|\d+(?=\)$)")


def group_row_errors(errors: Iterable[FieldError]) -> list[FieldError]:
    """Where more than three rows have the same error in the same column, the first stands for them all."""
    groups: dict[object, list[tuple[int, int, FieldError]]] = {}
    for index, error in enumerate(errors):
        if row := _ROW.search(error.field):
            key = (_ROW_NUMBERS.sub("", error.field), _VARIABLE_PARTS.sub("", error.message))
            groups.setdefault(key, []).append((index, int(row[1]), error))
        else:
            groups[index] = [(index, 0, error)]
    lines: dict[int, FieldError] = {}
    for group in groups.values():
        rows = sorted({row for _, row, _ in group})
        if len(rows) <= _LISTED_SINGLY:
            lines |= {index: error for index, _, error in group}
            continue
        index, first_row, first = group[0]
        others = [row for row in rows if row != first_row]
        kind = "error" if all(error.message == first.message for *_, error in group) else "kind of error"
        message = f"{first.message} The same {kind} is in {len(others):,} more rows: {row_ranges(others)}."
        lines[index] = FieldError(message, first.field)
    return [lines[index] for index in sorted(lines)]


def row_ranges(rows: Iterable[int]) -> str:
    """Ascending row numbers as "3 to 7, 9, 12 to 40". A long list keeps its start and its last row."""
    ranges: list[list[int]] = []
    for row in rows:
        if ranges and row == ranges[-1][1] + 1:
            ranges[-1][1] = row
        else:
            ranges.append([row, row])
    text = ", ".join(f"{low} to {high}" if low < high else str(low) for low, high in ranges[:_RANGES_SHOWN])
    return f"{text}, and others up to {ranges[-1][1]}" if len(ranges) > _RANGES_SHOWN else text
