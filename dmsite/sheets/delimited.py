"""CSV and pasted text."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import count

from dmsite.errors import FieldError, Refused
from dmsite.sheets.escapes import ERROR_VALUE, unguard_formula
from dmsite.sheets.grid import Cell, InvalidCell, Sheet, SheetRow, error_cell, trimmed

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r*\n|\r")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_MAX_LINE_LENGTH = 100_000
_MAX_LINES = 1_100_000
_CELLS_SHARED = 20_000
_UNSTORABLE = re.compile(r"[\ud800-\udfff]|(?<=\d)\x00+(?=\d)")


def sheets_of_text(text: str, notes: tuple[str, ...] = ()) -> list[Sheet]:
    """One sheet for each possible separator. The headings then show which is right."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if declared := _DECLARED.match(text):
        # Excel hides this line, so the rows are counted without it.
        text, separators = text[declared.end() :], declared[1]
    else:
        separators = "".join(separator for separator in _SEPARATORS if separator in text) or ","
    return [
        Sheet(partial(_rows, text, separator), separator=separator, notes=notes) for separator in separators
    ]


def _rows(text: str, separator: str) -> Iterator[SheetRow]:
    cell_of = lru_cache(maxsize=_CELLS_SHARED)(_cell)  # A large file repeats most of its cells.
    for number, fields in _records(text, separator):
        if any(fields):
            cells = {index: cell for index, field in enumerate(fields) if (cell := cell_of(field))}
            if cells:
                yield SheetRow(number, cells, width=len(fields))


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for found in _LINE.finditer(text):
            if len(found[0]) > _MAX_LINE_LENGTH:
                raise Refused(
                    FieldError(f"The line has over {_MAX_LINE_LENGTH:,} characters.", f"Row {number}")
                )
            taken.append(found[0])
            yield found[0]

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    for number in count(1):
        taken.clear()
        if number > _MAX_LINES:
            raise Refused("The file has more lines than a spreadsheet can hold. Remove the empty ones.")
        try:
            yield number, next(reader)
        except StopIteration:
            return
        except csv.Error:
            # Text after a closing quote is harmless. A quote left open would swallow the rows below it.
            if len(taken) != 1 or taken[0].count('"') % 2:
                message = 'A quotation mark (") is opened here and never properly closed.'
                raise Refused(FieldError(message, f"Row {number}")) from None
            yield number, next(csv.reader(taken, delimiter=separator, skipinitialspace=True))


def _cell(field: str) -> Cell:
    text = trimmed(field)
    if _UNSTORABLE.search(field):
        cause = "The cell holds a character that is not text. Type it again."
        return InvalidCell(_UNSTORABLE.sub("", text), cause)
    if not text or text[0] not in "'=#E":
        return text
    if ERROR_VALUE.match(text):
        return error_cell(text)
    if kept := _KEPT_AS_TEXT.fullmatch(text):  # ="007" is how reports keep a leading zero from Excel.
        return kept[1]
    return unguard_formula(text)
