"""Rows under the headings that are not data. When in doubt a row is data, so that it is read or refused."""

import re
from collections.abc import Sequence

from dmsite.faults import Refused
from dmsite.numbers import spell
from dmsite.sheets.columns import NUMBERS, Kind
from dmsite.sheets.grid import Cell, Row, Stored
from dmsite.sheets.headings import Header, squashed

_TOTAL = re.compile(
    r"(grand|sub|net|gross)?(totals?|sum|summe|gesamt|gesamtsumme|totale|totaal|合計|合计)"
    r"((for|of)?(lot\w{0,6}|all|bids|members|positions|funds?|\d+))?"
)
_SIGN_OFF = re.compile(
    r"(signed|prepared|approved|checked|submitted|generated|printed|exported|authori[sz]ed) (by|on|at|for)\b"
    r"|authori[sz]ed signat|state full legal name|end of (report|file|data|list)|page \d+|_{3,}|[-=]{3,}"
    r"|(signed|signature|signatory|unterschrift|date|datum|notes?|confidential|etc\.?)\W*$|#\s|\*+\s?\w"
    r"|[^\W\d][^\d:]{1,60}:(\s|_|$)",
    re.IGNORECASE,
)
_UNSPLIT_DATA = re.compile(r"[,;\t|]\W{0,3}\d|\d\W?[;\t|]|\d%? +\W?\d[\d.,]*%? +\S")
_BLANK_TO_FILL = "[●]"


def why_not_data(row: Row, header: Header, *, set_apart: bool) -> str | None:
    """`set_apart` says that the row is not directly under a row of data."""
    placed = {index: cell for index, cell in row.cells.items() if index in header.places}
    figures = [cell for index, cell in placed.items() if header.places[index].column.kind in NUMBERS]
    if len(placed) == len(header.places) and _repeats(placed, header):
        return "the headings again"
    if any(map(_is_number, figures)):
        return "totals" if _is_plain_total(row, header) else None
    texts = [str(cell) for cell in row.cells.values()]
    if _is_plain_total(row, header):
        return "totals"
    if any(_BLANK_TO_FILL in str(cell) for cell in figures):
        return "a line of the form that was not filled in"
    if not any(map(squashed, texts)):
        return "no letters or figures"
    if _SIGN_OFF.match(texts[0]) and not _makes_a_choice(placed, header):
        return "a signature line or a note"
    if len(texts) == 1 and _UNSPLIT_DATA.search(texts[0]) and not _is_prose(texts, 8):
        return None
    if not placed:
        return "nothing in the columns that are read"
    if len(placed) == 1 and not figures and _is_prose(texts, 2 if set_apart else 6):
        return "a signature line or a note"
    return None


def has_total_label(row: Row) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(squashed(cell)) for cell in row.cells.values())


def _is_plain_total(row: Row, header: Header) -> bool:
    """Labelled as a total, with no other words, and lacking something that a row of data needs."""
    needed = (index for index, place in header.places.items() if place.column.required)
    if all(index in row.cells for index in needed) or not has_total_label(row):
        return False
    words = [
        str(row.cells[index])
        for index, place in header.places.items()
        if index in row.cells and place.column.kind not in NUMBERS | {Kind.CURRENCY}
    ]
    return len(words) <= 1 and all(_TOTAL.fullmatch(squashed(word)) for word in words)


def _repeats(placed: dict[int, Cell], header: Header) -> bool:
    return all(
        str(cell).casefold().split() == header.places[index].heading.casefold().split()
        for index, cell in placed.items()
    )


def _makes_a_choice(placed: dict[int, Cell], header: Header) -> bool:
    """A row that says Pay, or names a currency, was meant as data."""
    for index, cell in placed.items():
        column = header.places[index].column
        if column.kind is Kind.CURRENCY and re.fullmatch("[A-Z]{3}", str(cell)):
            return True
        if any(re.fullmatch(ways, squashed(str(cell))) for ways in column.choices.values()):
            return True
    return False


def _is_prose(texts: Sequence[str], words: int) -> bool:
    return len(texts) == 1 and len(re.findall(r"(?<!\S)[^\W\d_]+[.,:;!]?(?!\S)", texts[0])) >= words


def _is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, Stored)
    if cell.isdigit():
        return True
    try:
        spell(cell)
    except Refused:
        return False
    return True
