"""How a file was read, without its rows: small enough to store with a preview."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import TypeAdapter

from dmsite.errors import FieldError
from dmsite.sheets.mapping import IGNORE, ColumnRole, FileColumn, Mapping, Question, SkippedRow
from dmsite.sheets.reading import Reading
from dmsite.sheets.row_errors import group_row_errors

_MAX_ERRORS = 1_000
_MAX_SKIPPED_ROWS = 200
# The page lists these rows itself, with their text as it stands.
_PASSED_OVER = re.compile(r"”\) was passed over: |^[\d,]+ more rows were passed over")


@dataclass(frozen=True)
class ReadingSummary:
    rows: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[FieldError] = field(default_factory=list)
    """Grouped, and without the questions."""
    error_count: int = 0
    ambiguous: bool = False
    questions: list[Question] = field(default_factory=list)
    columns: list[FileColumn] = field(default_factory=list)
    roles: list[ColumnRole] = field(default_factory=list)
    mapping: Mapping = field(default_factory=Mapping)
    signature: str = ""
    passed_over: list[SkippedRow] = field(default_factory=list)
    passed_over_count: int = 0

    @classmethod
    def of(cls, reading: Reading, errors: Iterable[FieldError]) -> Self:
        """`errors` are the reading's, and those that the import found in its rows."""
        asked = {question.as_error() for question in reading.questions}
        errors = group_row_errors(error for error in errors if error not in asked)
        warnings = set(reading.warnings)
        return cls(
            rows=len(reading.rows),
            notes=[note for note in reading.notes if note not in warnings],
            warnings=[warning for warning in reading.warnings if not _PASSED_OVER.search(warning)],
            errors=errors[:_MAX_ERRORS],
            error_count=len(errors),
            ambiguous=reading.ambiguous,
            questions=reading.questions,
            columns=reading.file_columns,
            roles=reading.roles,
            mapping=reading.mapping,
            signature=reading.signature,
            passed_over=reading.passed_over[:_MAX_SKIPPED_ROWS],
            passed_over_count=len(reading.passed_over),
        )

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if question.answer is None]

    @property
    def is_blocked(self) -> bool:
        return bool(self.errors or self.open_questions)

    @property
    def left_out(self) -> list[str]:
        return [column.heading for column in self.columns if column.role == IGNORE]


_JSON = TypeAdapter(ReadingSummary)


def to_stored(summary: ReadingSummary) -> object:
    return _JSON.dump_python(summary, mode="json")


def from_stored(stored: object) -> ReadingSummary:
    return _JSON.validate_python(stored)


def without_nul(value: Any) -> Any:
    """A sample or an error may quote a NUL, which PostgreSQL's JSON cannot hold."""
    if isinstance(value, dict):
        return {without_nul(key): without_nul(part) for key, part in value.items()}
    if isinstance(value, list):
        return [without_nul(part) for part in value]
    return value.replace("\0", "\N{REPLACEMENT CHARACTER}") if isinstance(value, str) else value
