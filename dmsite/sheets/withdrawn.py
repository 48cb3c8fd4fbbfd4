"""Rows that look like data but may not count: struck through, cancelled, or summaries beside their details."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from decimal import Decimal

from dmsite.money import total
from dmsite.sheets.columns import Kind
from dmsite.sheets.grid import Cell, SheetRow
from dmsite.sheets.questions import question_key
from dmsite.sheets.table_state import TableState, numbers_of_rows
from dmsite.sheets.words import describe_rows, normalize_text, quoted

NumberGetter = Callable[[SheetRow, int], Decimal | None]

WITHDRAWN = re.compile(
    "cancell?ed|cxl|withdrawn|deleted|void(ed)?|superseded|replaced|rejected|busted|reversed|terminated|resigned"
    "|former|storniert|annulee?s?|anulad[oa]s?|annullat[oaie]"
)
_SUMMARY = re.compile(
    "(position|account)?(summary|aggregated?|consolidated|rollup|(sub)?total|summe|zusammenfassung|synthese|resumen)"
    "(row|line|level)?"
)
_READ_OR_NOT = [("skip", "Leave out"), ("read", "Read all the same")]
_MAX_DISTINCT_VALUES = 12


def is_summary(cell: Cell) -> bool:
    return bool(_SUMMARY.fullmatch(normalize_text(str(cell))))


def ask_about_struck(draft: TableState) -> None:
    if struck := [row for row in draft.rows if row.struck]:
        text = f"Text is struck through in {describe_rows(numbers_of_rows(struck))}, as if withdrawn. What should be done?"
        if draft.questions.ask(question_key("struck", struck), text, _READ_OR_NOT) == "skip":
            draft.leave_out(struck, "struck through")


def ask_about_statuses(draft: TableState) -> None:
    for index in [] if draft.is_own_export else draft.others():
        heading, values = draft.header.headings[index], draft.values.get(index, [])
        for cell in values if len(values) <= _MAX_DISTINCT_VALUES else []:
            if isinstance(cell, str) and WITHDRAWN.fullmatch(normalize_text(cell)):
                rows = [row for row in draft.rows if row.cells.get(index) == cell]
                if not rows:
                    continue
                text = f"“{heading}” says “{cell}” in {describe_rows(numbers_of_rows(rows))}. What should be done?"
                if draft.questions.ask(f"status:{heading}={cell}", text, _READ_OR_NOT) == "skip":
                    draft.leave_out(rows, f"marked “{cell}”")


def ask_about_summaries(draft: TableState, figure: NumberGetter) -> None:
    """Reading both a summary and its details would count everything twice."""
    accounts = [index for index, place in draft.header.places.items() if place.name == "account"]
    for index in [] if draft.is_own_export else [*draft.others(), *accounts]:
        values = draft.values.get(index, [])
        if not values:
            continue
        marks: list[Cell | None] = [c for c in values[:_MAX_DISTINCT_VALUES] if is_summary(c)]
        marks = marks or _marks_of_sums(draft, index, figure)
        summaries = [row for row in draft.rows if row.cells.get(index) in marks] if marks else []
        if not 0 < len(summaries) < len(draft.rows):
            continue
        heading = draft.header.headings[index]
        said = f"says {quoted(marks)}" if marks[0] else "is empty"
        text = (
            f"“{heading}” {said} in {describe_rows(numbers_of_rows(summaries))}, which may be a summary of other rows. "
            "Reading both would count them twice. Which should be read?"
        )
        options = [("details", "Only the details"), ("summaries", "Only the summaries"), ("all", "Every row")]
        answer = draft.questions.ask(f"summary:{heading}", text, options)
        if answer == "details":
            draft.leave_out(summaries, "a summary of other rows")
        elif answer == "summaries":
            draft.leave_out(
                [row for row in draft.rows if row.cells.get(index) not in marks], "a detail of a summary"
            )


def _marks_of_sums(draft: TableState, index: int, figure: NumberGetter) -> list[Cell | None]:
    """In any language: the value, or the gap, that marks for each id one row which is the sum of its others."""
    places = draft.header.places
    ids = [i for i, place in places.items() if place.column.required and place.column.kind is Kind.ID]
    counts = [i for i, place in places.items() if place.column.kind is Kind.WHOLE]
    if not ids or not counts:
        return []
    values = draft.values[index]
    marks: list[Cell | None] = [*values, None] if index in draft.unrecognised and len(values) <= 2 else [None]
    for mark in marks:
        marked = Counter(row.cells.get(ids[0]) for row in draft.rows if row.cells.get(index) == mark)
        if not marked or max(marked.values()) > 1 or len(draft.rows) <= 2 * len(marked):
            continue
        sums: dict[tuple[Cell | None, int, bool], list[Decimal]] = defaultdict(list)
        for row in draft.rows:
            for count in counts:
                key = row.cells.get(ids[0]), count, row.cells.get(index) == mark
                sums[key].append(figure(row, count) or Decimal(0))
        if all(
            total(sums[name, count, True]) == total(sums[name, count, False])
            for name in marked
            for count in counts
        ):
            return [mark]
    return []
