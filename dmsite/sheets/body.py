"""The rows under the headings: gathered within the limits, and cleared of what is not data."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from dmsite import limits
from dmsite.faults import Fault, Refused
from dmsite.sheets.asides import why_not_data
from dmsite.sheets.columns import NUMBERS, Layout
from dmsite.sheets.grid import Row, Unusable
from dmsite.sheets.headings import Header, letters
from dmsite.sheets.units import announces_scale

Progress = Callable[[int], None]

_PROGRESS_EVERY = 1_000
_MOST_ASIDES = 5_000
_MERGED = Unusable("", "The cell is merged with the one above. Give each row a number of its own.")


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def gather(header: Header, layout: Layout, progress: Progress | None) -> Body:
    body = Body(
        notes=[f"The sheet “{name}” holds {layout.noun} too, and was not read." for name in header.rivals]
    )
    cells = above = 0
    is_own_form = False
    for row in header.sheet.rows():
        if row.number <= header.row.number:
            above += row.number < header.row.number
            is_own_form = is_own_form or row.cells.get(0) == layout.own_guidance
            _check_title(row, header)
            continue
        set_apart = not body.rows or body.rows[-1].number < row.number - 1
        if reason := why_not_data(row, header, set_apart=set_apart):
            _check_title(row, header)
            body.notes.append(passed_over(row, reason))
        else:
            body.rows.append(row)
            if progress and len(body.rows) % _PROGRESS_EVERY == 0:
                progress(len(body.rows))
        cells += len(row.cells)
        # One more than the limit may yet turn out to be a row of totals.
        if len(body.rows) > layout.most_rows + 1 or len(body.notes) > _MOST_ASIDES:
            raise too_many(layout) if len(body.notes) <= _MOST_ASIDES else _mostly_asides(layout)
        if cells > limits.CELLS:
            raise Refused(f"The table has more than the limit of {limits.CELLS:,} cells.")
    if above and not is_own_form:
        body.notes.insert(
            0, f"The headings are in row {header.row.number}; what is above them was passed over."
        )
    if hidden := [row.number for row in body.rows if row.hidden]:
        body.notes.append(f"Hidden rows were read too: {len(hidden):,} of them, from row {hidden[0]}.")
    _fill_merged(body.rows, header)
    return body


def passed_over(row: Row, reason: str) -> str:
    first = " ".join(str(next(iter(row.cells.values()))).split())
    return f"Row {row.number} (“{first[:40]}”) was passed over: {reason}."


def too_many(layout: Layout) -> Refused:
    return Refused(f"There are more than the limit of {layout.most_rows:,} {layout.noun}.")


def misalignment(row: Row, header: Header) -> Fault | None:
    """A line of text whose fields do not sit under their headings, through a separator inside a value."""
    separator, width = header.sheet.separator, header.row.width
    if not separator or (row.width <= width and len(header.row.cells) == width):
        return None
    for index, place in header.places.items():
        if separator == "," and place.column.kind in NUMBERS:
            pair = f"{row.cells.get(index, '')},{row.cells.get(index + 1, '')}"
            next_place = header.places.get(index + 1)
            unheaded = index + 1 not in header.row.cells
            spilled = row.width > width and not (next_place and next_place.column.kind in NUMBERS)
            if (unheaded or spilled) and re.fullmatch(r"[^,]*\d,\d[\d.]*\W{0,2}", pair):
                message = f"“{pair}” seems to be one number, split at its comma. Put it in quotation marks."
                return Fault(message, header.where(row.number, index))
    if (last := max(row.cells)) >= width:
        message = (
            f"The row has {last + 1} values under {width} headings. "
            f"Put any value that holds a “{separator}” in quotation marks."
        )
        return Fault(message, header.where(row.number, last))
    return None


def _check_title(row: Row, header: Header) -> None:
    """Passing over "All amounts in millions" would misread every one of them."""
    for index, cell in row.cells.items():
        if row != header.row and announces_scale(str(cell)):
            message = f"“{cell}” gives the amounts in another unit. Write them out in full, and remove it."
            raise Refused(Fault(message, f"Row {row.number} (cell {letters(index)}{row.number})"))


def _mostly_asides(layout: Layout) -> Refused:
    return Refused(f"Over {_MOST_ASIDES:,} rows under the headings are not {layout.noun}. Remove them.")


def _fill_merged(rows: list[Row], header: Header) -> None:
    """A lot or a group merged down a column holds for each of its rows. An amount cannot."""
    by_number = {row.number: row for row in rows} if header.sheet.merged_down else {}
    filled_to: dict[int, int] = {}
    for index, top, bottom in sorted(header.sheet.merged_down):
        if top not in by_number or index not in by_number[top].cells or top <= filled_to.get(index, 0):
            continue
        filled_to[index] = bottom
        is_number = index in header.places and header.places[index].column.kind in NUMBERS
        for number in range(top + 1, min(bottom, rows[-1].number) + 1):
            if row := by_number.get(number):
                row.cells.setdefault(index, _MERGED if is_number else by_number[top].cells[index])
