"""The rows under the headings: gathered within the limits, and cleared of what is not data."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from statistics import median_high

from dmsite.conf import limits
from dmsite.errors import FieldError, Refused
from dmsite.sheets.columns import NUMERIC_KINDS, Layout
from dmsite.sheets.grid import Cell, InvalidCell, SheetRow
from dmsite.sheets.headings import Header, column_letter
from dmsite.sheets.mapping import ABOVE_HEADINGS, SkippedRow
from dmsite.sheets.non_data_rows import NOTE, UNREAD, repeats_headings, why_not_data
from dmsite.sheets.table_state import TableState, row_text
from dmsite.sheets.total_labels import is_total_label
from dmsite.sheets.values import is_number

Progress = Callable[[int], None]

_PROGRESS_EVERY = 1_000
_MAX_NON_DATA_ROWS = 5_000
_MERGED = InvalidCell("", "The cell is merged with the one above. Give each row a number of its own.")


def collect_rows(draft: TableState, progress: Progress | None) -> None:
    header, layout, rows = draft.header, draft.layout, draft.rows
    cells = 0
    for row in header.sheet.rows():
        if row.number < header.first_row:
            draft.titles.append(row)
        elif row.number > header.row.number:
            rows.append(row)
            if progress and len(rows) % _PROGRESS_EVERY == 0 and len(rows) <= layout.most_rows:
                progress(len(rows))
            cells += len(row.cells)
            if len(rows) > layout.most_rows + _MAX_NON_DATA_ROWS:
                raise too_many_rows(layout)
            if cells > limits.CELLS:
                raise Refused(f"The table has more than the limit of {limits.CELLS:,} cells.")
    if any(row.cells.get(0) == layout.own_guidance for row in draft.titles):
        draft.titles = [row for row in draft.titles if len(row.cells) == 1]
    elif draft.titles:
        draft.warnings.append(
            f"The headings are in row {header.first_row}; what is above them was passed over."
        )
        draft.passed_over += [SkippedRow(row.number, row_text(row), ABOVE_HEADINGS) for row in draft.titles]
    _collect_distinct_values(draft)


def skip_non_data_rows(draft: TableState) -> None:
    """Pass over the rows that are plainly not data, now that the columns are known."""
    header = draft.header
    figures = [index for index in draft.numeric() if not header.places[index].column.incidental]
    kept: list[SheetRow] = []
    for row in draft.rows:
        if not any(is_number(row.cells.get(index)) for index in figures):
            set_apart = not kept or kept[-1].number < row.number - 1
            if reason := why_not_data(row, header, set_apart=set_apart):
                draft.pass_over(row, reason)
                draft.remarks += [row] if reason in (NOTE, UNREAD) else []
                continue
        kept.append(row)
    if len(draft.rows) - len(kept) > _MAX_NON_DATA_ROWS:
        raise Refused(
            f"Over {_MAX_NON_DATA_ROWS:,} rows under the headings are not {draft.layout.noun}. Remove them."
        )
    draft.rows = kept
    if hidden := [row.number for row in kept if row.hidden]:
        draft.warnings.append(f"Hidden rows were read too: {len(hidden):,} of them, from row {hidden[0]}.")
    _fill_merged(kept, header)


def too_many_rows(layout: Layout) -> Refused:
    return Refused(f"There are more than the limit of {layout.most_rows:,} {layout.noun}.")


def _collect_distinct_values(draft: TableState) -> None:
    """Note each column's values, leaving out those of titles, totals and repeated headings."""
    header, rows = draft.header, draft.rows
    if not rows:
        return
    usual = median_high(len(row.cells) for row in rows)
    values = _distinct(rows)
    for index in sorted(values.keys() - header.headings.keys())[: limits.COLUMNS]:
        header.headings[index] = f"Column {column_letter(index)}"
    marks: set[Cell] = set(header.row.cells.values())
    marks.update(
        cell
        for cells in values.values()
        for cell in cells
        if isinstance(cell, str) and cell[:1].isalpha() and is_total_label(cell)
    )

    def looks_like_data(row: SheetRow) -> bool:
        if len(row.cells) < usual and not any(map(is_number, row.cells.values())):
            return False
        if marks.isdisjoint(row.cells.values()):
            return True
        is_short_total = len(row.cells) < usual and any(is_total_label(str(c)) for c in row.cells.values())
        return not is_short_total and not repeats_headings(row, header)

    data = [row for row in rows if looks_like_data(row)]
    values = values if len(data) == len(rows) else _distinct(data)
    draft.values = {index: list(cells) for index, cells in values.items() if index in header.headings}


def _distinct(rows: Iterable[SheetRow]) -> dict[int, dict[Cell, None]]:
    values: dict[int, dict[Cell, None]] = defaultdict(dict)
    for row in rows:
        for index, cell in row.cells.items():
            values[index][cell] = None
    return values


def misalignment_error(row: SheetRow, header: Header) -> FieldError | None:
    """A line of text whose fields do not sit under their headings, through a separator inside a value."""
    separator, width = header.sheet.separator, header.row.width
    if not separator or (row.width <= width and len(header.row.cells) == width):
        return None
    for index, place in header.places.items():
        if separator == "," and place.column.kind in NUMERIC_KINDS:
            pair = f"{row.cells.get(index, '')},{row.cells.get(index + 1, '')}"
            next_place = header.places.get(index + 1)
            unheaded = index + 1 not in header.row.cells
            spilled = row.width > width and not (next_place and next_place.column.kind in NUMERIC_KINDS)
            if (unheaded or spilled) and re.fullmatch(r"[^,]*\d,\d[\d.]*\W{0,2}", pair):
                message = f"“{pair}” seems to be one number, split at its comma. Put it in quotation marks."
                return FieldError(message, header.where(row.number, index))
    if (last := max(row.cells)) >= width:
        message = (
            f"The row has {last + 1} values under {width} headings. "
            f"Put any value that holds a “{separator}” in quotation marks."
        )
        return FieldError(message, header.where(row.number, last))
    return None


def _fill_merged(rows: list[SheetRow], header: Header) -> None:
    """A lot or a group merged down a column holds for each of its rows. An amount cannot."""
    by_number = {row.number: row for row in rows} if header.sheet.merged_down else {}
    filled_to: dict[int, int] = {}
    for index, top, bottom in sorted(header.sheet.merged_down):
        if top not in by_number or index not in by_number[top].cells or top <= filled_to.get(index, 0):
            continue
        filled_to[index] = bottom
        is_number = index in header.places and header.places[index].column.kind in NUMERIC_KINDS
        for number in range(top + 1, min(bottom, rows[-1].number) + 1):
            if row := by_number.get(number):
                row.cells.setdefault(index, _MERGED if is_number else by_number[top].cells[index])
