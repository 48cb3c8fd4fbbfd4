"""Titles within a table, such as "Short positions", which may say something of the rows under them."""

import re
from bisect import bisect_right

from dmsite.money import MINOR_PLACES
from dmsite.sheets.grid import SheetRow
from dmsite.sheets.non_data_rows import is_unsplit_data
from dmsite.sheets.table_state import TableState, numbers_of_rows, row_text
from dmsite.sheets.total_labels import TRAILER
from dmsite.sheets.units import scale_in
from dmsite.sheets.values import is_number
from dmsite.sheets.withdrawn import WITHDRAWN
from dmsite.sheets.words import describe_rows, quoted, words_of

_TITLE, _SKIP = "title", "skip"


def read_sections(draft: TableState) -> None:
    numeric = draft.numeric()
    last = next((row.number for row in reversed(draft.rows) if len(row.cells) > 1), 0)
    # Alone in its row, a word may be a title or a row that someone did not finish.
    lone = [row for row in draft.rows if row.number < last and _is_lone_text(row, numeric)]
    draft.leave_out(lone, "the title of a section")
    draft.remarks = sorted([*draft.remarks, *lone], key=lambda row: row.number)
    unsure = {row.number for row in lone if not scale_in(row_text(row))}
    starts = [row for row in draft.remarks if row.number < last]
    numbers = numbers_of_rows(draft.rows)
    ends = [*numbers_of_rows(starts), last + 1]

    def between(top: int, bottom: int) -> list[SheetRow]:
        return draft.rows[bisect_right(numbers, top) : bisect_right(numbers, bottom)]

    skipped = []
    for text in filter(None, [draft.header.sheet.name, *map(row_text, draft.titles[-2:])]):
        rows = draft.rows if text == draft.header.sheet.name else between(0, ends[0])
        skipped += _ask(draft, text, rows, where="above the headings")
    carried: dict[str, str] = {}
    for row, end in zip(starts, ends[1:], strict=True):
        rows = between(row.number, end)
        skipped += _ask(
            draft,
            row_text(row),
            rows,
            where=f"in row {row.number}",
            unsure=row.number in unsure,
            carried=carried,
        )
    draft.leave_out(list({row.number: row for row in skipped}.values()), "in a section that was left out")


def _is_lone_text(row: SheetRow, numeric: list[int]) -> bool:
    if len(row.cells) != 1:
        return False
    [(index, cell)] = row.cells.items()
    if not isinstance(cell, str) or is_number(cell) or is_unsplit_data(cell) or TRAILER.match(cell):
        return False
    return index == 0 or index not in numeric


def _ask(
    draft: TableState,
    text: str,
    rows: list[SheetRow],
    *,
    where: str,
    unsure: bool = False,
    carried: dict[str, str] | None = None,
) -> list[SheetRow]:
    """Give the rows what their title means, and return those that are to be left out.

    `carried` is what earlier titles gave. It holds until a title says otherwise, as under a subtitle or a note.
    """
    is_within = carried is not None
    given = carried if carried is not None else {}
    meanings = draft.layout.section_meanings(draft, text, is_within)
    if not draft.has("currency") and any(
        column.required for column in draft.layout.columns if column.name == "currency"
    ):
        codes = [code for code in re.findall(r"\b[A-Z]{3}\b", text) if code in MINOR_PLACES]
        meanings = [*((f"currency={code}", f"They are in {code}") for code in codes), *meanings]
    is_withdrawn = is_within and any(WITHDRAWN.fullmatch(word) for word in words_of(text))
    answer = _TITLE
    if meanings or unsure or is_withdrawn:
        under = f"over {describe_rows(numbers_of_rows(rows))}" if rows else "over other titles"
        asked = (
            f"{quoted([text])} {where} looks like the title of a section, {under}. What does it say of them?"
        )
        options = [*meanings, (_TITLE, "Nothing: read them as they stand"), (_SKIP, "Leave them out")]
        answer = draft.questions.ask(f"section:{text[:80]}", asked, options)
        if answer == _TITLE:
            for value, _ in meanings:
                given.pop(value.partition("=")[0], None)
    name, _, value = answer.partition("=")
    if value:
        given[name] = value
    for row in rows if given else []:
        draft.section_texts.setdefault(row.number, {}).update(given)
    return rows if answer == _SKIP else []
