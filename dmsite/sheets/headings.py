"""Finds the row of headings, and which column each heading means."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from openpyxl.utils import get_column_letter

from dmsite import limits
from dmsite.faults import Fault, Refused
from dmsite.sheets.columns import NUMBERS, Column, Kind, Layout
from dmsite.sheets.grid import Row, Sheet
from dmsite.sheets.units import own_word, split_units

_ROWS_SEARCHED = 250
_LONGEST_HEADING = 300


@dataclass(frozen=True, slots=True)
class Place:
    """A declared column, where the file has it."""

    name: str
    column: Column
    heading: str
    rank: int
    """0 for the column's own name, which wins over its other headings."""
    currency: str = ""
    scaled: bool = False


@dataclass
class Header:
    sheet: Sheet
    row: Row
    places: dict[int, Place] = field(default_factory=dict)
    ignored: dict[int, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    has_rows: bool = False
    rivals: list[str] = field(default_factory=list)
    """Other sheets that hold such a table."""

    def where(self, row: int, index: int) -> str:
        place = self.places.get(index)
        name = f", {place.name}" if place else ""
        return f"Row {row}{name} (cell {letters(index)}{row})"


def letters(index: int) -> str:
    return get_column_letter(min(index, 18_000) + 1)


def squashed(text: str) -> str:
    """In lower case, without accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def find_header(sheets: list[Sheet], layout: Layout) -> tuple[Header, list[str]]:
    """The one table of this kind in the file, with notes on how it was read."""
    found, refusals = [], []
    for sheet in sheets:
        try:
            found += [header] if (header := _best_in(sheet, layout)) else []
        except Refused as refusal:
            if sheet.name:
                raise
            refusals.append(refusal)  # A wrong separator can make sound quotes look broken.
    complete = [header for header in found if not header.missing]
    if not complete:
        raise _no_table(found, refusals, layout)
    if not sheets[0].name:
        header = max(complete, key=lambda header: len(header.places))
        return header, list(header.sheet.notes)
    header = _one_sheet(complete, layout)
    header.rivals = [other.sheet.name for other in complete if other.has_rows and other is not header]
    others = ", ".join(f"“{sheet.name}”" for sheet in sheets if sheet is not header.sheet)
    return header, [f"Read the sheet “{header.sheet.name}”" + (f", and not {others}." if others else ".")]


def _no_table(found: list[Header], refusals: list[Refused], layout: Layout) -> Refused:
    nearest = max(found, key=lambda header: len(header.places), default=None)
    if nearest and nearest.places:
        where = f"Row {nearest.row.number}"
        return Refused(*(Fault(message, where) for message in nearest.missing), *nearest.faults)
    if refusals:
        return refusals[0]
    needed = ", ".join(column.name for column in layout.columns if column.required)
    cause = "No row of headings was found" if found else "There is nothing to read"
    return Refused(f"{cause}. A table of {layout.noun} starts with headings that include: {needed}.")


def _one_sheet(complete: list[Header], layout: Layout) -> Header:
    visible = [header for header in complete if not header.sheet.hidden] or complete
    named = [header for header in visible if re.fullmatch(layout.sheet_names, squashed(header.sheet.name))]
    filled = [header for header in visible if header.has_rows]
    # An empty "Bids" beside a filled "Example" is not settled by either sign.
    if len(named) == 1 and (named[0].has_rows or not filled):
        return named[0]
    if len(filled) <= 1 and not named:
        return (filled or visible)[0]
    names = ", ".join(f"“{header.sheet.name}”" for header in visible)
    raise Refused(f"Several sheets look like {layout.noun}: {names}. Put them on one, and remove the others.")


def _best_in(sheet: Sheet, layout: Layout) -> Header | None:
    best = None
    rows = sheet.rows()
    for row in islice(rows, _ROWS_SEARCHED):
        if len(row.cells) > limits.COLUMNS and sheet.name:
            break
        if len(row.cells) > limits.COLUMNS:
            raise Refused(Fault(f"There are over {limits.COLUMNS:,} columns.", f"Row {row.number}"))
        header = _as_header(sheet, row, layout)
        if not header.missing:
            header.has_rows = bool(sheet.name) and next(rows, None) is not None
            return header
        if best is None or len(header.places) > len(best.places):
            best = header
    return best


def _as_header(sheet: Sheet, row: Row, layout: Layout) -> Header:
    header = Header(sheet, row)
    taken: dict[str, int] = {}
    headings = {index: " ".join(str(cell).split()) for index, cell in row.cells.items()}
    matches = {index: place for index, text in headings.items() if (place := _match(text, layout))}
    for index, place in sorted(matches.items(), key=lambda match: match[1].rank):
        first = taken.setdefault(place.name, index)
        if first == index:
            header.places[index] = place
        elif matches[first].rank == place.rank:
            message = f"Columns {letters(first)} and {letters(index)} are both {place.name}. Keep only one."
            header.faults.append(Fault(message, header.where(row.number, index)))
    header.places = dict(sorted(header.places.items()))
    header.faults += _scaled_headings(header)
    seen: set[str] = set()
    for index in sorted(headings.keys() - header.places.keys()):
        text = headings[index]
        header.ignored[index] = f"{text} (column {letters(index)})" if text in seen else text
        seen.add(text)
    absent = [column.name for column in layout.columns if column.required and column.name not in taken]
    header.missing = [f"There is no column headed “{name}”." for name in absent] + layout.lacking(set(taken))
    return header


def _scaled_headings(header: Header) -> Iterator[Fault]:
    for index, place in header.places.items():
        if place.column.kind in NUMBERS - {Kind.PERCENT} and place.scaled:
            message = (
                f"The heading “{place.heading}” gives the figures in another unit. "
                "Write them out in full, and take the unit out of the heading."
            )
            yield Fault(message, header.where(header.row.number, index))


def _match(heading: str, layout: Layout) -> Place | None:
    if len(heading) > _LONGEST_HEADING:
        return None
    written, heading = heading, unicodedata.normalize("NFKC", heading)
    units = split_units(heading)
    whole, stem = squashed(heading), squashed(units.stem)
    for column in layout.columns:
        if column.family:
            if word := own_word(heading, column.also):
                units = split_units(heading, keep=word)
                return Place(f"{column.name} {word}", column, written, 0, units.currency, units.scaled)
            continue
        if squashed(column.name) in (whole, stem):
            # "Cash (EUR)" is as much the cash column as "Cash" is; "Cash (last time)" is not.
            rank = 0 if units.currency or whole == squashed(column.name) else 1
        elif column.also and (re.fullmatch(column.also, stem) or re.fullmatch(column.also, whole)):
            rank = 2
        else:
            continue
        return Place(column.name, column, written, rank, units.currency, units.scaled)
    return None
