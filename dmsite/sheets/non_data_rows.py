"""Rows under the headings that are not data. When in doubt a row is data, so that it is read or refused."""

import re
from collections.abc import Sequence

from dmsite.sheets.columns import NUMERIC_KINDS, Kind
from dmsite.sheets.grid import Cell, SheetRow
from dmsite.sheets.headings import Header
from dmsite.sheets.total_labels import TRAILER, is_total_label
from dmsite.sheets.units import only_units, scale_in
from dmsite.sheets.values import is_number
from dmsite.sheets.words import normalize_text

NOTE = "a signature line or a note"
UNREAD = "nothing in the columns that are read"

_SIGN_OFF = re.compile(
    r"(signed|prepared|approved|checked|submitted|generated|printed|exported|authori[sz]ed) (by|on|at|for)\b"
    r"|authori[sz]ed signat|state full legal name|end of (report|file|data|list)|page \d+|_{3,}|[-=]{3,}"
    r"|(signed|signature|signatory|unterschrift|date|datum|notes?|confidential|etc\.?)\W*$|#\s|\*+\s?\w"
    r"|[^\W\d][^\d:]{1,60}:(\s|_|$)",
    re.IGNORECASE,
)
_UNSPLIT_DATA = re.compile(r"[,;\t|]\W{0,3}\d|\d\W?[;\t|]|\d%? +\W?\d[\d.,]*%? +\S")
_BLANK_TO_FILL = "[●]"


def why_not_data(row: SheetRow, header: Header, *, set_apart: bool) -> str | None:
    """For a row with no number where one is needed. `set_apart`: it is not directly under a row of data."""
    needed = {index for index, place in header.places.items() if not place.column.incidental}
    placed = {index: cell for index, cell in row.cells.items() if index in needed}
    figures = [cell for index, cell in placed.items() if header.places[index].column.kind in NUMERIC_KINDS]
    texts = [str(cell) for cell in row.cells.values()]
    if repeats_headings(row, header):
        return "the headings again"
    if any(_BLANK_TO_FILL in str(cell) for cell in figures):
        return "a line of the form that was not filled in"
    if not any(map(normalize_text, texts)):
        return "no letters or figures"
    words = [
        str(cell) for index, cell in placed.items() if header.places[index].column.kind is not Kind.CURRENCY
    ]
    is_labelled = any(map(is_total_label, words or texts)) and len(words) - len(figures) <= 1
    if is_labelled and not any(is_number(row.cells.get(index)) for index in header.places):
        return "totals"
    if is_labelled or TRAILER.match(texts[0]):
        return None  # It is checked with the totals.
    if _SIGN_OFF.match(texts[0]) and not _has_choice_value(placed, header):
        return NOTE
    if all(scale_in(text) and (len(texts) == 1 or only_units(text)) for text in texts):
        return NOTE
    if len(texts) == 1 and is_unsplit_data(texts[0]):
        return None
    if not placed:
        return UNREAD
    if len(placed) == 1 and not figures and _is_prose(texts, 2 if set_apart else 6):
        return NOTE
    return None


def is_unsplit_data(text: str) -> bool:
    return bool(_UNSPLIT_DATA.search(text)) and not _is_prose([text], 8)


def repeats_headings(row: SheetRow, header: Header) -> bool:
    """Also either row of headings that take two."""
    known = [index for index in header.candidates if index in row.cells]
    has_two_rows = header.first_row != header.row.number
    if len(known) < 2 or (len(known) < len(header.candidates) and not has_two_rows):
        return False
    pairs = ((normalize_text(str(row.cells[index])), index) for index in known)
    return all(
        text == normalize_text(str(header.row.cells.get(index)))
        or (has_two_rows and text and text in normalize_text(header.headings[index]))
        for text, index in pairs
    )


def _has_choice_value(placed: dict[int, Cell], header: Header) -> bool:
    """A row that says Pay, or names a currency, was meant as data."""
    for index, cell in placed.items():
        column = header.places[index].column
        if column.kind is Kind.CURRENCY and re.fullmatch("[A-Z]{3}", str(cell)):
            return True
        if any(re.fullmatch(ways, normalize_text(str(cell))) for ways in column.choices.values()):
            return True
    return False


def _is_prose(texts: Sequence[str], words: int) -> bool:
    return len(texts) == 1 and len(re.findall(r"(?<!\S)[^\W\d_]+[.,:;!]?(?!\S)", texts[0])) >= words
