"""The file of a defaulter's positions."""

import re
from collections import abc
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from dmsite import limits
from dmsite.money import plain
from dmsite.numbers import DecimalMark
from dmsite.sheets.columns import Column, Kind, Layout, Record
from dmsite.sheets.headings import squashed
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading, read
from dmsite.sheets.writing import Table, cell_values

COLUMNS = (
    Column("contract", Kind.ID, required=True, also="(contract|instrument)(id|code)|instrument|symbol"),
    Column("description", also="(contract|instrument)(description|name)|desc"),
    Column("quantity", Kind.WHOLE, required=True, also="(net|signed)?(qty|quantity)|netposition"),
    Column("currency", Kind.CURRENCY, required=True, also="ccy|curr|currencycode"),
    Column("group", also="liquiditygroup"),
    Column("offset_set", also="offset(group)?"),
    Column("margin", Kind.MONEY, also="(initial|original)margin|im", dash_is_zero=True),
    Column("mark", Kind.RATE, also="(mark|settlement|settle)price"),
    Column("hedge", Kind.FLAG, also="ishedge|hedge(flag|trade)"),
)
_SIDE_HEADING = re.compile("side|direction|long(or)?short|buy(or)?sell|ls|bs")
_SHORT = ("short", "sell", "sold", "s")


def read_positions(
    content: bytes | str,
    *,
    decimal_mark: DecimalMark | None = None,
    progress: Callable[[int], None] | None = None,
    mapping: Mapping | None = None,
    with_lot: bool = False,
    ask_multiplier: bool = False,
) -> Reading:
    """`progress` is told how many rows have been read, every thousand rows and at the end."""
    layout = Layout(
        "positions",
        COLUMNS,
        limits.POSITIONS,
        _position,
        sheet_names="positions?|portfolio",
        currency_of=lambda record: record.texts.get("currency"),
    )
    return read(content, layout, mapping=mapping, decimal_mark=decimal_mark, progress=progress)


def positions_table(rows: Sequence[abc.Mapping[str, Any]]) -> Table:
    return Table(
        "Positions", [column.name for column in COLUMNS], [cell_values(row, COLUMNS) for row in rows]
    )


def _position(record: Record) -> dict[str, Any]:
    if (margin := record.numbers.get("margin", 0)) < 0:
        record.refuse("margin", f"{plain(margin)} is negative. A margin is 0 or more.")
    for heading, text in record.extras.items():
        # Ignoring this column would turn every short position into a long one.
        if text.casefold() in _SHORT and _is_side(heading) and record.numbers.get("quantity", 0) > 0:
            message = f"The quantity is positive, but “{heading}” says {text}. Give a short position a minus."
            record.refuse("quantity", message)
    numbers = {name: plain(number) for name, number in record.numbers.items()}
    values = record.texts | numbers | dict.fromkeys(record.flags, True)
    return {column.name: values[column.name] for column in COLUMNS if column.name in values}


@lru_cache(maxsize=64)
def _is_side(heading: str) -> bool:
    return bool(_SIDE_HEADING.fullmatch(squashed(heading)))
