"""Prices in 32nds, as bonds and their futures are quoted: 112'165 is 112 and 16.5/32."""

import re
from decimal import Decimal

from dmsite.money import product, total
from dmsite.sheets.columns import Kind
from dmsite.sheets.grid import Cell, NumberCell
from dmsite.sheets.table_state import TableState, row_text

_TICKS = r"([0-2]\d|3[01])([0-35-8+¼½¾]|\.\d{1,3})?"
_QUOTED = re.compile(rf"(\d{{1,3}}) ?['’′:^-] ?{_TICKS}")
_FRACTION = re.compile(r"(\d{1,3})[ -]([0-2]?\d|3[01])(\.\d{1,3})?/32")
_WITH_POINT = re.compile(rf"(\d{{1,3}})[.,]{_TICKS}")
_GROUPED = re.compile(r"\d['’]\d{3}")
_STATED = re.compile(r"(?i)32 ?nds|thirty.?seconds|\b1/32\b|\bticks\b")
# The last digit is the first decimal of the eighths: 2 is a quarter.
_EIGHTHS = {"1": 1, "2": 2, "¼": 2, "3": 3, "5": 4, "+": 4, "½": 4, "6": 5, "7": 6, "¾": 6, "8": 7}


def is_in_32nds(cell: Cell) -> bool:
    return isinstance(cell, str) and _parts(cell, stated=False) is not None


def convert_32nds(draft: TableState) -> None:
    """Ask about each column of prices that may hold them, and replace them with their values."""
    in_title = any(_STATED.search(row_text(row)) for row in (*draft.titles, *draft.remarks))
    units = [
        index
        for index in draft.others()
        if any(_STATED.search(str(cell)) for cell in draft.values.get(index, [])[:20])
    ]
    for index in draft.numeric():
        place = draft.header.places[index]
        if place.column.kind is not Kind.RATE or not place.column.currency_from:
            continue
        stated = in_title or bool(_STATED.search(place.heading))
        found = []
        for row in draft.rows:
            by_unit = any(_STATED.search(str(row.cells.get(unit, ""))) for unit in units)
            if index in row.cells and (parts := _parts(row.cells[index], stated=stated or by_unit)):
                found.append((row, _value(*parts)))
        if not found or (not stated and not units and _groups_with_apostrophes(draft, index)):
            continue
        first, value = found[0]
        text = (
            f"“{place.heading}” holds prices such as “{first.cells[index]}” (row {first.number}), "
            "which may be in 32nds. How should they be read?"
        )
        options = [("32nds", f"In 32nds: that one is {value.normalize():f}"), ("1", "As ordinary numbers")]
        if draft.questions.ask(f"32nds:{place.heading}", text, options) == "32nds":
            for row, value in found:
                row.cells[index] = NumberCell(value)


def _groups_with_apostrophes(draft: TableState, index: int) -> bool:
    """Whether other prices, such as 12'500, show that the apostrophe is the Swiss one."""
    cells = [cell for cell in draft.values.get(index, []) if isinstance(cell, str)]
    if any(is_in_32nds(cell) and not _GROUPED.search(cell) for cell in cells):
        return False
    return any(_GROUPED.search(cell) and not is_in_32nds(cell) for cell in cells)


def _parts(cell: Cell, *, stated: bool) -> tuple[str, str, str] | None:
    text = str(cell)
    found = _QUOTED.fullmatch(text) or _FRACTION.fullmatch(text)
    if stated and not found:
        found = _WITH_POINT.fullmatch(text + "0" if re.fullmatch(r"\d+[.,]\d", text) else text)
    return (found[1], found[2], found[3] or "") if found else None


def _value(whole: str, ticks: str, rest: str) -> Decimal:
    part = Decimal(rest) if rest.startswith(".") else product(_EIGHTHS.get(rest, 0), "0.125")
    return total([whole, product(total([ticks, part]), "0.03125")])
