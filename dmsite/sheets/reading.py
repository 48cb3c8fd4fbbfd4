"""The one reader: a file or pasted text, a layout and perhaps a mapping, to rows, questions and errors."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from dmsite.errors import FieldError, Refused
from dmsite.numbers import DecimalMark
from dmsite.sheets.body import Progress, collect_rows, misalignment_error, skip_non_data_rows, too_many_rows
from dmsite.sheets.columns import Layout
from dmsite.sheets.decimals import MARK_NAMES, DecimalConvention, infer_convention
from dmsite.sheets.file_types import open_sheets
from dmsite.sheets.grid import Sheet
from dmsite.sheets.mapping import (
    TERM,
    ColumnRole,
    FileColumn,
    Mapping,
    Question,
    SkippedRow,
    headings_signature,
)
from dmsite.sheets.questions import Questions
from dmsite.sheets.records import RecordReader, figure_in, number_samples
from dmsite.sheets.roles import (
    ask_for_missing,
    assign_roles,
    check_mapping,
    file_columns,
    roles_of,
    with_typed_answers,
)
from dmsite.sheets.scales import find_scales
from dmsite.sheets.sections import read_sections
from dmsite.sheets.sheet_choice import choose_tables
from dmsite.sheets.table_state import TableState
from dmsite.sheets.thirty_seconds import convert_32nds
from dmsite.sheets.totals import remove_totals
from dmsite.sheets.withdrawn import ask_about_statuses, ask_about_struck, ask_about_summaries
from dmsite.sheets.words import quoted

_MAX_WARNINGS = 50


@dataclass(frozen=True)
class Reading:
    """What was read. Import it only if it has no errors: a row with one is left out of `rows`."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    faults: list[FieldError] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    extras: list[dict[str, str]] = field(default_factory=list)
    """For each row, the text of its private cells by heading; of its ignored ones, where none can be private."""
    notes: list[str] = field(default_factory=list)
    ambiguous: bool = False
    """Whether naming the decimal mark would settle some of the errors."""
    warnings: list[str] = field(default_factory=list)
    """Those of the notes that someone should check: rows passed over, and hidden rows read."""
    columns: list[str] = field(default_factory=list)
    """The names of the declared columns that the file has, or gives in another way."""
    file_columns: list[FileColumn] = field(default_factory=list)
    roles: list[ColumnRole] = field(default_factory=list)
    """What a column of this kind of file can be taken for."""
    questions: list[Question] = field(default_factory=list)
    """Answered ones too. Each unanswered one is also among the errors."""
    mapping: Mapping = field(default_factory=Mapping)
    """The one in effect: what was given, completed with what was proposed."""
    signature: str = ""
    passed_over: list[SkippedRow] = field(default_factory=list)

    @property
    def errors(self) -> list[FieldError]:
        """The field keeps its released name."""
        return self.faults


@dataclass
class _Accumulated:
    """What the tables of one file have given so far."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    extras: list[dict[str, str]] = field(default_factory=list)
    errors: list[FieldError] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ambiguous: bool = False


def read(
    content: bytes | str,
    layout: Layout,
    *,
    decimal_mark: DecimalMark | None = None,
    progress: Progress | None = None,
    mapping: Mapping | None = None,
) -> Reading:
    questions, found = Questions(with_typed_answers(mapping or Mapping(), layout)), _Accumulated()
    drafts: list[TableState] = []
    try:
        check_mapping(questions.mapping, layout)
        sheets = open_sheets(content)
        headers, warnings = choose_tables(sheets, layout, questions)
        found.notes += _source_notes(sheets, [header.sheet for header in headers])
        warnings += dict.fromkeys(note for sheet in sheets if sheet.name for note in sheet.notes)
        for header in headers:
            draft = TableState(header, layout, questions)
            collect_rows(draft, progress)
            assign_roles(draft)
            drafts.append(draft)
            try:
                _read_table(draft, decimal_mark, found)
            except Refused as refusal:
                found.errors += refusal.errors
            if len(found.rows) > layout.most_rows:
                raise too_many_rows(layout)
    except Refused as refusal:
        return Reading(faults=refusal.errors, roles=roles_of(layout), mapping=questions.mapping)
    if progress:
        progress(len(found.rows))
    return _build_reading(drafts, found, warnings)


def _source_notes(sheets: list[Sheet], chosen: list[Sheet]) -> list[str]:
    if not chosen[0].name:
        return list(chosen[0].notes)
    names = [sheet.name for sheet in chosen]
    others = ", ".join(f"“{sheet.name}”" for sheet in sheets if sheet.name not in names)
    noun = "sheets" if names[1:] else "sheet"
    return [f"Read the {noun} {quoted(names)}" + (f", and not {others}." if others else ".")]


def _read_table(draft: TableState, decimal_mark: DecimalMark | None, found: _Accumulated) -> None:
    header, layout = draft.header, draft.layout
    if draft.numeric():
        skip_non_data_rows(draft)
        ask_about_struck(draft)
        read_sections(draft)
    if ask_for_missing(draft):
        return
    convert_32nds(draft)
    scales = find_scales(draft)
    if decimal_mark:
        convention = DecimalConvention(decimal_mark, f"a {MARK_NAMES[decimal_mark]} was chosen")
    else:
        convention = infer_convention(number_samples(draft, scales), header.sheet.separator)
    if convention.mark:
        found.notes.append(f"The decimal mark is a {MARK_NAMES[convention.mark]}.")
    figure = partial(figure_in, draft, convention)
    remove_totals(draft, figure)
    ask_about_summaries(draft, figure)
    ask_about_statuses(draft)
    layout.prepare(draft)
    reader = RecordReader(draft, convention, scales)
    draft.rows.reverse()
    while draft.rows:  # Each row's cells are freed as its values are made.
        row = draft.rows.pop()
        if error := misalignment_error(row, header):
            found.errors.append(error)
            continue
        record = reader.record(row)
        printed = layout.build(record)
        if record.errors:
            found.errors += reader.placed(record)
        else:
            found.rows.append(printed)
            found.row_numbers.append(row.number)
            found.extras.append(record.extras)
    found.ambiguous |= reader.ambiguous


def _build_reading(drafts: list[TableState], found: _Accumulated, warnings: list[str]) -> Reading:
    layout, questions = drafts[0].layout, drafts[0].questions
    shown: dict[str, FileColumn] = {}
    fields, ignored, passed_over = [], [], []
    for draft in drafts:
        header = draft.header
        for column in file_columns(draft):
            shown.setdefault(column.heading, column)
        names = [*(place.name for place in header.places.values()), *draft.constants]
        fields += [
            *names,
            *(column.gives for column in layout.columns if column.name in names and column.gives),
        ]
        ignored += [header.headings[index] for index, role in sorted(draft.further.items()) if role != TERM]
        warnings += [*draft.warnings, *_warnings_of(draft)]
        on_sheet = f", on the sheet “{header.sheet.name}”" if header.names_its_sheet else ""
        passed_over += [row._replace(reason=row.reason + on_sheet) for row in sorted(draft.passed_over)]
    if absent := [heading for heading in questions.mapping.columns if heading not in shown]:
        warnings.append(f"The mapping names columns that the file does not have: {quoted(absent)}.")
    asked = list(questions.asked.values())
    return Reading(
        rows=found.rows,
        row_numbers=found.row_numbers,
        faults=[*(question.as_error() for question in asked if question.answer is None), *found.errors],
        ignored_columns=list(dict.fromkeys(ignored)),
        extras=found.extras,
        notes=[*dict.fromkeys(found.notes), *warnings],
        ambiguous=found.ambiguous,
        warnings=warnings,
        columns=list(dict.fromkeys(fields)),
        file_columns=list(shown.values()),
        roles=roles_of(layout, [column.role for column in shown.values()]),
        questions=asked,
        mapping=replace(
            questions.mapping, columns={heading: column.role for heading, column in shown.items()}
        ),
        signature=headings_signature(layout.noun, shown),
        passed_over=passed_over,
    )


def _warnings_of(draft: TableState) -> list[str]:
    under = sorted(row for row in draft.passed_over if row.number > draft.header.row.number)
    warnings = [
        f"{draft.header.row_name(row.number)} (“{' '.join(row.text.split())}”) was passed over: {row.reason}."
        for row in under[:_MAX_WARNINGS]
    ]
    more = len(under) - _MAX_WARNINGS
    return [*warnings, f"{more:,} more rows were passed over."] if more > 0 else warnings
