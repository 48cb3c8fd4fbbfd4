"""The one reader: a file or pasted text, and a layout, to rows and faults."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from dmsite.currency_signs import meanings
from dmsite.faults import Fault, Refused
from dmsite.money import total
from dmsite.numbers import DecimalMark, spell
from dmsite.sheets.asides import has_total_label
from dmsite.sheets.body import Progress, gather, misalignment, passed_over, too_many
from dmsite.sheets.columns import NUMBERS, Kind, Layout, Record
from dmsite.sheets.decimals import NAMES, Ambiguous, Convention, Witness, convention_of
from dmsite.sheets.grid import Row
from dmsite.sheets.headings import Header, Place, find_header, letters
from dmsite.sheets.mapping import IGNORE, FileColumn, Mapping, PassedOver, Question, Role, signature_of
from dmsite.sheets.opening import open_sheets
from dmsite.sheets.values import is_blank, read_flag, read_number, read_text, spelling_of


@dataclass(frozen=True)
class Reading:
    """What was read. Import it only if it has no faults: a row with one is left out of `rows`."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    extras: list[dict[str, str]] = field(default_factory=list)
    """For each row, the text of its ignored cells by heading."""
    notes: list[str] = field(default_factory=list)
    ambiguous: bool = False
    """Whether naming the decimal mark would settle some of the faults."""
    warnings: list[str] = field(default_factory=list)
    """Those of the notes that someone should check: rows passed over, and hidden rows read."""
    columns: list[str] = field(default_factory=list)
    """The names of the declared columns that the file has."""
    file_columns: list[FileColumn] = field(default_factory=list)
    roles: list[Role] = field(default_factory=list)
    """What a column of this kind of file can be taken for."""
    questions: list[Question] = field(default_factory=list)
    """Answered ones too. Each unanswered one is also among the faults."""
    mapping: Mapping = field(default_factory=Mapping)
    """The one in effect: what was given, completed with what was proposed."""
    signature: str = ""
    passed_over: list[PassedOver] = field(default_factory=list)


def read(
    content: bytes | str,
    layout: Layout,
    *,
    decimal_mark: DecimalMark | None = None,
    progress: Progress | None = None,
    mapping: Mapping | None = None,
) -> Reading:
    try:
        header, notes = find_header(open_sheets(content), layout)
        body = gather(header, layout, progress)
    except Refused as refusal:
        return Reading(faults=refusal.faults)
    if decimal_mark:
        convention = Convention(decimal_mark, f"a {NAMES[decimal_mark]} was chosen")
    else:
        convention = convention_of(_witnesses(body.rows, header), header.sheet.separator)
    if convention.mark:
        notes.append(f"The decimal mark is a {NAMES[convention.mark]}.")
    reading = _TableReader(header, layout, convention).read(body.rows, notes, body.notes)
    shown = [
        FileColumn(
            place.heading if (place := header.places.get(index)) else header.ignored[index],
            letters(index),
            [str(row.cells[index]) for row in body.rows[:3] if index in row.cells],
            place.name if place else IGNORE,
            bool(place),
        )
        for index in sorted(header.row.cells)
    ]
    roles = [
        Role(c.name, c.name.replace("_", " ").capitalize(), c.kind not in NUMBERS) for c in layout.columns
    ]
    reading = replace(
        reading,
        file_columns=shown,
        roles=[*roles, Role(IGNORE, "Left out")],
        mapping=replace(mapping or Mapping(), columns={column.heading: column.role for column in shown}),
        signature=signature_of(layout.noun, (column.heading for column in shown)),
    )
    if progress:
        progress(len(body.rows))
    return Reading(faults=too_many(layout).faults) if len(reading.rows) > layout.most_rows else reading


def _witnesses(rows: list[Row], header: Header) -> Iterator[Witness]:
    numeric = [(index, place.column.kind) for index, place in header.places.items()]
    for row in rows:
        for index, kind in numeric:
            cell = row.cells.get(index)
            if kind in NUMBERS and isinstance(cell, str) and not cell.lstrip("-").isdigit():
                with suppress(Refused):
                    spelling = spell(cell)
                    if spelling.by_point != spelling.by_comma:
                        yield Witness(f"{letters(index)}{row.number}", kind, spelling)


class _TableReader:
    def __init__(self, header: Header, layout: Layout, convention: Convention) -> None:
        self.header, self.layout, self.convention = header, layout, convention
        self.indexes = {place.name: index for index, place in header.places.items()}
        # Text comes first, since it says which currency the numbers are in.
        self.places = sorted(header.places.items(), key=lambda item: item[1].column.kind in NUMBERS)
        self.heading_signs = {
            place.name: place.currency
            for place in header.places.values()
            if place.currency and place.column.kind in (Kind.MONEY, Kind.RATE)
        }
        self.counted = next(p.name for _, p in self.places if p.column.required and p.column.kind in NUMBERS)
        self.ignored = dict(header.ignored)
        self.ambiguous = False

    def read(self, rows: list[Row], notes: list[str], warnings: list[str]) -> Reading:
        built: list[dict[str, Any]] = []
        numbers, extras, faults = [], [], list(self.header.faults)
        running = total([])
        for row in rows:
            if fault := misalignment(row, self.header):
                faults.append(fault)
                continue
            record = self._record(row)
            printed = self.layout.build(record)
            count = record.numbers.get(self.counted, total([]))
            if row is rows[-1] and built and count == running and self._names_a_total(row, record):
                warnings.append(passed_over(row, "totals"))
                continue
            running = total([running, count])
            faults += self._placed(record)
            if not record.faults:
                built.append(printed)
                numbers.append(row.number)
                extras.append(record.extras)
        ignored = [heading for _, heading in sorted(self.ignored.items())]
        found = (notes + warnings, self.ambiguous, warnings, list(self.indexes))
        return Reading(built, numbers, faults, ignored, extras, *found)

    def _names_a_total(self, row: Row, record: Record) -> bool:
        """Its only words, currency aside, are a total's label. A firm or a contract may be called Total."""
        kinds = {index: place.column.kind for index, place in self.places if index in row.cells}
        words = {index: row.cells[index] for index in kinds if kinds[index] not in NUMBERS | {Kind.CURRENCY}}
        if record.faults and all(str(word).isdigit() for word in words.values()):
            return has_total_label(row)  # The label is in an ignored column, and the ids were summed too.
        return len(words) == 1 and has_total_label(Row(row.number, words))

    def _record(self, row: Row) -> Record:
        record = Record(row.number)
        for index, place in self.places:
            if is_blank(row.cells.get(index), place.column):
                if place.column.required:
                    record.refuse(place.name, f"The {place.name} is missing.")
                continue
            record.filled.add(place.name)
            try:
                self._read_cell(row, index, place, record)
            except Refused as refusal:
                self.ambiguous |= isinstance(refusal, Ambiguous)
                record.refuse(place.name, str(refusal))
        for index, cell in row.cells.items():
            if index not in self.header.places:
                heading = self.ignored.get(index) or self.ignored.setdefault(
                    index, f"Column {letters(index)}"
                )
                record.extras[heading] = str(cell)
        return record

    def _read_cell(self, row: Row, index: int, place: Place, record: Record) -> None:
        cell, column = row.cells[index], place.column
        if column.kind is Kind.FLAG:
            if read_flag(cell, column):
                record.flags.add(place.name)
        elif column.kind in NUMBERS:
            spelling = spelling_of(cell, column)
            currency = self.layout.currency_of(record)
            sign = self.heading_signs.get(place.name)
            if sign and currency and currency not in meanings(sign):
                raise Refused(f"The heading says {sign}, but this amount must be in {currency}.")
            if sign and spelling.currency and not meanings(sign) & meanings(spelling.currency):
                raise Refused(f"“{spelling.text}” is in {spelling.currency}, but the heading says {sign}.")
            record.numbers[place.name] = read_number(spelling, column, self.convention, currency)
            if written := spelling.currency or sign:
                record.signs[place.name] = written
        else:
            record.texts[place.name] = read_text(cell, column)

    def _placed(self, record: Record) -> list[Fault]:
        located = sorted((self.indexes.get(name, -1), name, message) for name, message in record.faults)
        return [
            Fault(
                message,
                self.header.where(record.number, index) if index >= 0 else f"Row {record.number}, {name}",
            )
            for index, name, message in located
        ]
