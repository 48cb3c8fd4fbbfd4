"""A table while it is being read: what is known so far of each of its columns and rows."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from dmsite.sheets.columns import NUMERIC_KINDS, Layout
from dmsite.sheets.grid import Cell, SheetRow
from dmsite.sheets.headings import Header, match_for_role, stated_role
from dmsite.sheets.mapping import SkippedRow
from dmsite.sheets.questions import Questions


@dataclass
class TableState:
    header: Header
    layout: Layout
    questions: Questions
    rows: list[SheetRow] = field(default_factory=list)
    """Those under the headings that have not been passed over."""
    titles: list[SheetRow] = field(default_factory=list)
    remarks: list[SheetRow] = field(default_factory=list)
    """Rows of text under the headings, which may state a unit or begin a section."""
    values: dict[int, list[Cell]] = field(default_factory=dict)
    """Each column's distinct values, in the rows that look like data."""
    further: dict[int, str] = field(default_factory=dict)
    """The role of each column that is not a field."""
    unrecognised: set[int] = field(default_factory=set)
    contested: dict[int, str] = field(default_factory=dict)
    """Columns that may yet be a field, once it has been said which of several is."""
    constants: dict[str, str] = field(default_factory=dict)
    section_texts: dict[int, dict[str, str]] = field(default_factory=dict)
    """By row number, the fields that its section gives."""
    passed_over: list[SkippedRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def index_of(self, name: str) -> int | None:
        return next((index for index, place in self.header.places.items() if place.name == name), None)

    def has(self, *names: str) -> bool:
        return any(name in self.constants or self.index_of(name) is not None for name in names)

    def heading_of(self, name: str) -> str:
        return next((place.heading for place in self.header.places.values() if place.name == name), "")

    def take(self, index: int, name: str) -> None:
        """Read this column as this field."""
        self.further.pop(index, None)
        if place := match_for_role(self.header.headings[index], name, self.layout):
            self.header.places[index] = place

    @property
    def is_own_export(self) -> bool:
        return bool(self.layout.own_heading) and self.layout.own_heading in self.header.headings.values()

    def numeric(self) -> list[int]:
        return [index for index, place in self.header.places.items() if place.column.kind in NUMERIC_KINDS]

    def others(self) -> Iterator[int]:
        """The columns that are no field, but whose values may still say something of their rows."""
        for index, heading in self.header.headings.items():
            if index not in self.header.places and not stated_role(heading, self.layout):
                yield index

    def free(self) -> list[int]:
        """The columns with values that neither a heading nor the mapping has given a role."""
        return [index for index in self.others() if index not in self.further and self.values.get(index)]

    def pass_over(self, row: SheetRow, reason: str) -> None:
        self.passed_over.append(SkippedRow(row.number, row_text(row), reason))

    def leave_out(self, rows: Collection[SheetRow], reason: str) -> None:
        for row in rows:
            self.pass_over(row, reason)
        if numbers := {row.number for row in rows}:
            self.rows = [row for row in self.rows if row.number not in numbers]


def row_text(row: SheetRow) -> str:
    return " | ".join(str(cell) for _, cell in sorted(row.cells.items()))


def numbers_of_rows(rows: Iterable[SheetRow]) -> list[int]:
    return [row.number for row in rows]
