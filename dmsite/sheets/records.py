"""Turns each row of cells into a record of values, by the roles and units that have been settled."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from dmsite.currency_signs import currencies_for_sign
from dmsite.errors import FieldError, Refused, raise_if_errors
from dmsite.numbers import parse_number, read_typed
from dmsite.sheets.columns import NUMERIC_KINDS, Kind, Record
from dmsite.sheets.decimals import AmbiguousNumber, DecimalConvention, NumberSample
from dmsite.sheets.grid import Cell, InvalidCell, SheetRow
from dmsite.sheets.headings import ColumnMatch, column_letter, stated_role
from dmsite.sheets.mapping import IGNORE, TERM
from dmsite.sheets.scales import Scales
from dmsite.sheets.table_state import TableState
from dmsite.sheets.values import is_blank, parse_cell_number, read_flag, read_number, read_text

_TEXTS_KEPT = 10_000


def number_samples(draft: TableState, scales: Scales) -> Iterator[NumberSample]:
    """The cells that may show which mark is the decimal one."""
    for index in draft.numeric():
        kind = Kind.RATE if index in scales.columns else draft.header.places[index].column.kind
        for row in draft.rows:
            cell = row.cells.get(index)
            if isinstance(cell, str) and not cell.lstrip("-").isdigit():
                with suppress(Refused):
                    spelling = parse_number(cell)
                    if spelling.point_value != spelling.comma_value:
                        yield NumberSample(f"{column_letter(index)}{row.number}", kind, spelling)


def figure_in(draft: TableState, convention: DecimalConvention, row: SheetRow, index: int) -> Decimal | None:
    """The number in a cell as it is written, if it can be read."""
    column, cell = draft.header.places[index].column, row.cells.get(index)
    try:
        return convention.read(parse_cell_number(cell, column), column.kind, None) if cell else None
    except Refused:
        return None


class RecordReader:
    def __init__(self, draft: TableState, convention: DecimalConvention, scales: Scales) -> None:
        self.draft, self.convention, self.scales = draft, convention, scales
        header, layout = draft.header, draft.layout
        self.indexes = {place.name: index for index, place in header.places.items()}
        # Text comes first, since it says which currency the numbers are in.
        self.texts = [item for item in header.places.items() if item[1].column.kind not in NUMERIC_KINDS]
        self.numbers = [item for item in header.places.items() if item[1].column.kind in NUMERIC_KINDS]
        self.known: dict[int, dict[Cell, str]] = {index: {} for index, _ in self.texts}
        self.terms, self.extras = [], []
        for index, heading in sorted(header.headings.items()):
            role, stated = draft.further.get(index), stated_role(heading, layout)
            name = heading.removeprefix(f"{stated}: ") if stated else heading
            if role == TERM or (index in header.places and header.places[index].column.is_term):
                self.terms.append((index, name))
            elif role and (role != IGNORE or not layout.further_roles):
                self.extras.append((index, name))
        self.given = self._constants()
        self.ambiguous = False

    def record(self, row: SheetRow) -> Record:
        given, cells = self.given, row.cells
        record = Record(
            row.number, given.texts.copy(), given.numbers.copy(), set(given.flags), set(given.filled)
        )
        if section := self.draft.section_texts.get(row.number):
            record.texts |= section
            record.filled.update(section)
        for places, read_cell in ((self.texts, self._read_text), (self.numbers, self._read_number)):
            for index, place in places:
                if is_blank(cells.get(index), place.column):
                    if place.column.required and place.name not in record.filled:
                        record.refuse(place.name, f"The {place.name} is missing.")
                    continue
                record.filled.add(place.name)
                try:
                    read_cell(row, index, place, record)
                except Refused as refusal:
                    self.ambiguous |= isinstance(refusal, AmbiguousNumber)
                    record.refuse(place.name, str(refusal))
        for index, name in self.terms:
            cell = cells.get(index)
            if isinstance(cell, InvalidCell) and not cell.is_date and (not cell.text or cell.text[0] == "#"):
                if cell.text != "#N/A":  # A lookup's way of saying that a future has no strike.
                    record.refuse(name, cell.cause)
            elif cell:
                record.terms[name] = str(cell)
        record.terms |= given.terms
        record.extras = {name: str(cells[index]) for index, name in self.extras if index in cells}
        return record

    def placed(self, record: Record) -> list[FieldError]:
        header = self.draft.header
        indexes = {name: index for index, name in self.terms} | self.indexes
        located = sorted((indexes.get(name, -1), name, message) for name, message in record.errors)
        return [
            FieldError(
                message,
                header.where(record.number, index)
                if index >= 0
                else f"{header.row_name(record.number)}, {name}",
            )
            for index, name, message in located
        ]

    def _constants(self) -> Record:
        given, errors = Record(0), []
        for column in self.draft.layout.columns:
            if not (text := self.draft.constants.get(column.name)):
                continue
            given.filled.add(column.name)
            try:
                if column.kind is Kind.FLAG:
                    given.flags |= {column.name} if read_flag(text, column) else set()
                elif column.kind in NUMERIC_KINDS:
                    given.numbers[column.name] = read_typed(text)
                else:
                    given.texts[column.name] = read_text(text, column)
            except Refused as refusal:
                errors.append(FieldError(str(refusal), f"The {column.name} for the whole file"))
            if column.is_term:
                given.terms[column.name.capitalize()] = text
        raise_if_errors(errors)
        return given

    def _read_text(self, row: SheetRow, index: int, place: ColumnMatch, record: Record) -> None:
        cell, known = row.cells[index], self.known[index]
        if place.column.kind is Kind.FLAG:
            if read_flag(cell, place.column):
                record.flags.add(place.name)
        elif text := known.get(cell):
            record.texts[place.name] = text
        else:
            record.texts[place.name] = text = read_text(cell, place.column)
            if len(known) < _TEXTS_KEPT:
                known[cell] = text

    def _read_number(self, row: SheetRow, index: int, place: ColumnMatch, record: Record) -> None:
        column = place.column
        spelling = parse_cell_number(row.cells[index], column)
        currency = self.draft.layout.currency_of(record)
        sign = place.units.currency if column.is_amount or column.kind is Kind.RATE else ""
        if column.currency_from:
            codes = currencies_for_sign(sign)
            currency = record.texts.get(column.currency_from) or (min(codes) if len(codes) == 1 else currency)
            if currency:
                record.currencies[place.name] = currency
        if sign and currency and currency not in currencies_for_sign(sign):
            raise Refused(f"The heading says {sign}, but this amount must be in {currency}.")
        if (
            sign
            and spelling.currency
            and not currencies_for_sign(sign) & currencies_for_sign(spelling.currency)
        ):
            raise Refused(f"“{spelling.text}” is in {spelling.currency}, but the heading says {sign}.")
        scale = self.scales.of(row, index)
        record.numbers[place.name] = read_number(spelling, column, self.convention, currency, scale)
        if written := spelling.currency or sign:
            record.signs[place.name] = written
