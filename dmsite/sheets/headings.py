"""Finds a sheet's headings, in one row or two, and the fields that each may mean."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from openpyxl.utils import get_column_letter

from dmsite.conf import limits
from dmsite.errors import FieldError, Refused
from dmsite.sheets.columns import NUMERIC_KINDS, Column, Kind, Layout
from dmsite.sheets.grid import Sheet, SheetRow
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.units import Units, family_suffix, only_units, split_units
from dmsite.sheets.values import is_number
from dmsite.sheets.words import normalize_text

CHOSEN, NAMED, SYNONYM, HINTED = -1, 0, 2, 3
"""How surely a heading means a field. The lowest wins."""

_ROWS_SEARCHED = 250
_CELLS_SEARCHED = 20_000
_MAX_HEADING_LENGTH = 300


@dataclass(frozen=True, slots=True)
class ColumnMatch:
    """A declared column, where the file has it."""

    name: str
    column: Column
    heading: str
    rank: int
    units: Units


@dataclass
class Header:
    sheet: Sheet
    row: SheetRow
    """The lower one, if there are two."""
    first_row: int
    headings: dict[int, str]
    candidates: dict[int, list[ColumnMatch]]
    """The fields that each heading may mean, before its values have been seen."""
    places: dict[int, ColumnMatch] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    has_rows: bool = False
    names_its_sheet: bool = False
    """Whether an error must say which sheet it is on."""

    def where(self, row: int, index: int) -> str:
        place = self.places.get(index)
        name = f", {place.name}" if place else ""
        return f"{self.row_name(row)}{name} (cell {column_letter(index)}{row})"

    def row_name(self, row: int) -> str:
        return f"Sheet “{self.sheet.name}”, row {row}" if self.names_its_sheet else f"Row {row}"

    @property
    def likelihood(self) -> tuple[int, int]:
        return len({places[0].name for places in self.candidates.values()}), len(self.headings)


def column_letter(index: int) -> str:
    return get_column_letter(min(index, 18_000) + 1)


def find_header(sheet: Sheet, layout: Layout, mapping: Mapping) -> Header | None:
    """The first row that names all that is needed, or else the one that looks most like headings."""
    best, above, cells_searched = None, None, 0
    rows = islice(sheet.rows(), _ROWS_SEARCHED + 2)
    row = next(rows, None)
    while row and cells_searched < _CELLS_SEARCHED:
        cells_searched += len(row.cells)
        if len(row.cells) > limits.COLUMNS and sheet.name:
            break
        if len(row.cells) > limits.COLUMNS:
            raise Refused(FieldError(f"There are over {limits.COLUMNS:,} columns.", f"Row {row.number}"))
        try:
            below = next(rows, None)
        except Refused:
            if not (header := _header(sheet, row, above, None, layout, mapping)).missing:
                return header  # The error is reported when the rows are read.
            raise
        header = _header(sheet, row, above, below, layout, mapping)
        header.has_rows = below is not None
        if not header.missing:
            return header
        is_text = sum(map(is_number, row.cells.values())) * 2 < len(row.cells)
        if is_text and (best is None or _is_likelier(header, best)):
            best = header
        above, row = row, below
    return best


def missing_fields(found: Collection[str], layout: Layout) -> dict[str, str]:
    """A message for each thing that these fields lack, by a name for it."""
    given = {*found, *(column.gives for column in layout.columns if column.name in found)}
    missing = {
        column.name: f"There is no column headed “{column.name}”."
        for column in layout.columns
        if column.required and column.name not in given
    }
    for message in layout.lacking(set(found)):
        named = re.search("“(.*?)”", message)
        missing[named[1] if named else message] = message
    return missing


def stated_role(heading: str, layout: Layout) -> str:
    """The role in a heading such as "term: Expiry", as our exports write it."""
    role, colon, name = heading.partition(": ")
    return role if colon and name and any(role == known.name for known in layout.further_roles) else ""


def match_for_role(heading: str, name: str, layout: Layout) -> ColumnMatch | None:
    """The column as the field that has been chosen for it, if the layout has that field."""
    for place in match_heading(heading, layout):
        if place.name == name:
            return replace(place, rank=CHOSEN)
    units = split_units(unicodedata.normalize("NFKC", heading[:_MAX_HEADING_LENGTH]))
    for column in layout.columns:
        if column.family and name == column.name:
            return ColumnMatch(f"{name} {units.stem.strip().casefold()}", column, heading, CHOSEN, units)
        if name == column.name or (column.family and re.fullmatch(rf"{column.name} \S.*", name)):
            return ColumnMatch(name.casefold(), column, heading, CHOSEN, units)
    return None


def match_heading(heading: str, layout: Layout) -> list[ColumnMatch]:
    """The fields that the heading may mean, the likeliest first."""
    if len(heading) > _MAX_HEADING_LENGTH or stated_role(heading, layout):
        return []
    written, heading = heading, unicodedata.normalize("NFKC", heading)
    units = split_units(heading)
    whole, stem = normalize_text(heading), normalize_text(units.stem)
    places = []
    for column in layout.columns:
        if column.family:
            if word := family_suffix(heading, column.also):
                own_units = split_units(heading, keep=word)
                places.append(ColumnMatch(f"{column.name} {word}", column, written, NAMED, own_units))
        elif not column.by_values and (rank := _rank(column, whole, stem, units)) is not None:
            places.append(ColumnMatch(column.name, column, written, rank, units))
    # "Quantity (short)" is not the quantity: its brackets make it another field.
    in_full = [p for p in places if any(re.fullmatch(hint, whole) for hint in p.column.hints)]
    if stem != whole and in_full and all(p.column.tentative for p in in_full):
        places = in_full
    return sorted(places, key=lambda place: place.rank)


def _rank(column: Column, whole: str, stem: str, units: Units) -> int | None:
    name = column.plain_name
    if name in (whole, stem) and not column.tentative:
        # "Cash (EUR)" is as much the cash column as "Cash" is; "Cash (last time)" is not.
        return NAMED if units.currency or whole == name else NAMED + 1
    for rank, pattern in enumerate(column.patterns, start=SYNONYM):
        if pattern and (pattern.fullmatch(stem) or (whole != stem and pattern.fullmatch(whole))):
            return rank
    return None


def _is_likelier(header: Header, best: Header) -> bool:
    """A row of data may hold a word such as Long or Pay, so one match does not outweigh coming first."""
    (fields, width), (best_fields, best_width) = header.likelihood, best.likelihood
    if fields > max(best_fields, 1):
        return True
    return (
        best_fields <= max(fields, 1)
        and width > best_width
        and not any(map(is_number, header.row.cells.values()))
    )


def _header(
    sheet: Sheet,
    row: SheetRow,
    above: SheetRow | None,
    below: SheetRow | None,
    layout: Layout,
    mapping: Mapping,
) -> Header:
    texts = _texts(row)
    names = {index: [text] for index, text in texts.items()}
    first, last = row, row
    if below and below.number == row.number + 1 and _is_second_heading_row(texts, below, layout):
        names, last = _joined(texts, _texts(below), layout), below
    elif above and above.number == row.number - 1 and (repeated := _repeated(texts)):
        upper = _texts(above)
        if len(upper) > 1 and all(_heading_above(upper, index) for index in repeated):
            names |= {index: [f"{_heading_above(upper, index)} {texts[index]}"] for index in repeated}
    headings, candidates = dict(_unique(names)), {}
    for index, heading in headings.items():
        chosen = match_for_role(heading, mapping.columns.get(heading, ""), layout)
        places = (
            [chosen] if chosen else next(filter(None, (match_heading(n, layout) for n in names[index])), [])
        )
        if places:
            candidates[index] = [replace(place, heading=heading) for place in places]
    found = {place.name for places in candidates.values() for place in places}
    missing = missing_fields(found | {name for name, text in mapping.constants.items() if text}, layout)
    last = replace(last, cells=row.cells | last.cells, width=max(row.width, last.width))
    return Header(sheet, last, first.number, headings, candidates, missing=missing)


def _texts(row: SheetRow) -> dict[int, str]:
    return {index: " ".join(str(cell).split()) for index, cell in sorted(row.cells.items())}


def _repeated(texts: dict[int, str]) -> list[int]:
    columns: dict[str, list[int]] = {}
    for index, text in texts.items():
        columns.setdefault(text, []).append(index)
    return [index for indexes in columns.values() if len(indexes) > 1 for index in indexes]


def _heading_above(upper: dict[int, str], index: int) -> str:
    """An upper heading covers the empty cells to its right, as it did before its merging was lost."""
    return upper.get(max((left for left in upper if left <= index), default=-1), "")


def _is_second_heading_row(upper: dict[int, str], below: SheetRow, layout: Layout) -> bool:
    """Whether the next row is a second row of headings: Long and Short under Quantity, or units."""
    if len(below.cells) > limits.COLUMNS or any(map(is_number, below.cells.values())):
        return False
    tops = {
        index: places[0].column for index, text in upper.items() if (places := match_heading(text, layout))
    }
    ids = [index for index, column in tops.items() if column.required and column.kind is Kind.ID]
    if not ids or any(index in below.cells for index in ids):
        return False
    lower = _texts(below)
    under_figures = {i: text for i, text in lower.items() if i not in tops or tops[i].kind in NUMERIC_KINDS}
    if any(index in tops and only_units(text) for index, text in under_figures.items()):
        return True
    names = _joined(upper, lower, layout)
    return len(lower) > 1 and any(
        place.column.kind in NUMERIC_KINDS
        for index in under_figures
        for name in names[index]
        for place in match_heading(name, layout)
    )


def _joined(upper: dict[int, str], lower: dict[int, str], layout: Layout) -> dict[int, list[str]]:
    """Each column's heading, and then the shorter names by which it may be recognised."""
    names = {index: [text] for index, text in upper.items()}
    for index, text in lower.items():
        over = _heading_above(upper, index)
        if text in ("-", "–", "—"):  # A row of units has a dash for a column that has none.
            continue
        if only_units(text):
            names[index] = [f"{over} ({text.strip('()[]')})"]
        else:
            names[index] = [f"{over} {text}".strip(), *([] if match_heading(over, layout) else [text])]
    return dict(sorted(names.items()))


def _unique(names: dict[int, list[str]]) -> Iterator[tuple[int, str]]:
    seen: set[str] = set()
    for index, (text, *_) in names.items():
        yield index, f"{text} (column {column_letter(index)})" if text in seen else text
        seen.add(text)
