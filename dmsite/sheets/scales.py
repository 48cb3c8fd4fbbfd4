"""Figures in thousands, millions or pence. Wherever a scale is stated, it is confirmed before it is applied."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from dmsite.currency_signs import MINOR_UNITS
from dmsite.errors import FieldError, raise_if_errors
from dmsite.money import format_plain
from dmsite.sheets.columns import Kind
from dmsite.sheets.grid import Cell, NumberCell, SheetRow
from dmsite.sheets.table_state import TableState
from dmsite.sheets.units import HUNDREDTH, currency_in, only_units, scale_in, unknown_unit
from dmsite.sheets.words import normalize_text, quoted

_ONE = Decimal(1)
_NAMES = {
    Decimal(10**3): "thousands",
    Decimal(10**6): "millions",
    Decimal(10**9): "billions",
    HUNDREDTH: "pence or cents",
}
_UNIT_HEADING = re.compile(
    r"(amount|fund|cash|price|value|notional|quantity|qty)?"
    r"(units?|uom|scale|scaling|scal(e|ing)factor|magnitude|denomination|einheit|unite|unidad|unita|in)"
)
_SCALE_HEADING = re.compile(r".*(scale|scaling|magnitude).*|factor|faktor|multiplier")
_MAX_UNITS = 12


@dataclass
class Scales:
    """The nearest statement holds: a cell's format, a unit beside it, its heading, then a title."""

    by_format: dict[tuple[int, str], Decimal] = field(default_factory=dict)
    by_unit: dict[int, list[tuple[int, Cell, Decimal]]] = field(default_factory=dict)
    """For a column of figures: a column of units, a unit in it, and its scale."""
    from_row: dict[int, list[tuple[int, Decimal]]] = field(default_factory=dict)
    columns: set[int] = field(default_factory=set)

    def of(self, row: SheetRow, index: int) -> Decimal:
        if index not in self.columns:
            return _ONE
        cell = row.cells.get(index)
        scale = self._stated(row, index, cell)
        # The unit describes what the cell shows, and a format may show 5,000,000 as 5.
        return scale.scaleb(-cell.shown_scale) if isinstance(cell, NumberCell) and scale != 1 else scale

    def _stated(self, row: SheetRow, index: int, cell: Cell | None) -> Decimal:
        if isinstance(cell, NumberCell) and (scale := self.by_format.get((index, cell.format_text))):
            return scale
        for units, unit, scale in self.by_unit.get(index, ()):
            if row.cells.get(units) == unit:
                return scale
        stated = [scale for first, scale in self.from_row.get(index, ()) if first <= row.number]
        return stated[-1] if stated else _ONE


def find_scales(draft: TableState) -> Scales:
    scales = Scales()
    figures = [index for index in draft.numeric() if _can_be_scaled(draft, index)]
    _from_headings(draft, figures, scales)
    _from_titles(draft, [index for index in figures if index not in scales.from_row], scales)
    _from_unit_columns(draft, figures, scales)
    _from_formats(draft, figures, scales)
    scales.columns = {*scales.from_row, *scales.by_unit, *(index for index, _ in scales.by_format)}
    return scales


def _can_be_scaled(draft: TableState, index: int) -> bool:
    column = draft.header.places[index].column
    return column.kind is not Kind.PERCENT and not column.constant


def _ask(draft: TableState, key: str, statement: str, scale: Decimal, indexes: Sequence[int]) -> Decimal:
    headings = [draft.header.headings[index] for index in indexes]
    named = _NAMES.get(scale, f"units of {scale:,f}")
    text = f"{statement} gives figures in another unit, {named}. How should {quoted(headings)} be read?"
    # M is a million to most, and a thousand to some banks.
    offered = dict.fromkeys([scale, _ONE, *([] if scale < 1 else list(_NAMES)[:3])])
    options = [(format_plain(by), _option(by)) for by in offered]
    return Decimal(draft.questions.ask(f"scale:{key}", text, options))


def _option(scale: Decimal) -> str:
    if scale == 1:
        return "As written"
    doing = "divide by 100" if scale == HUNDREDTH else f"multiply by {scale:,f}"
    return f"In {_NAMES[scale]}: {doing}" if scale in _NAMES else doing.capitalize()


def _from_headings(draft: TableState, figures: list[int], scales: Scales) -> None:
    header, errors = draft.header, []
    for index in figures:
        place = header.places[index]
        scale = place.units.scale
        if place.units.per_part and not (
            place.column.kind is Kind.RATE and "unit" in place.heading.casefold()
        ):
            if place.column.adds_up or place.column.kind is Kind.RATE or "%" not in place.heading:
                message = (
                    f"The heading “{place.heading}” gives the figures in another unit. "
                    "Write them out in full, and take the unit out of the heading."
                )
                errors.append(FieldError(message, header.where(header.row.number, index)))
                continue
            scale = (scale or _ONE) * 100  # The price of 1% of a lot.
        if scale:
            statement = f"The heading “{place.heading}”"
            scales.from_row[index] = [(0, _ask(draft, place.heading, statement, scale, [index]))]
        elif word := unknown_unit(place.heading):
            text = (
                f"“{word}” in the heading “{place.heading}” may be a scale. How should its figures be read?"
            )
            options = [(format_plain(by), _option(by)) for by in (_ONE, *_NAMES)]
            scales.from_row[index] = [
                (0, Decimal(draft.questions.ask(f"scale:{place.heading}", text, options)))
            ]
    raise_if_errors(errors)


def _statements(draft: TableState) -> Iterator[tuple[SheetRow, int, str]]:
    if name := draft.header.sheet.name:
        yield SheetRow(0, {0: name}), 0, name
    for row in (*draft.titles, *draft.remarks):
        texts = {index: str(cell) for index, cell in row.cells.items()}
        stating = {index: text for index, text in texts.items() if scale_in(text) or currency_in(text)}
        if not stating and len(texts) <= 3:  # "Unit:" in one cell, and "mm" in the next.
            stating = {0: re.sub(r"(?<=\b1) (?=000)", ",", " ".join(texts.values()))}
        yield from ((row, index, text) for index, text in stating.items())


def _from_titles(draft: TableState, figures: list[int], scales: Scales) -> None:
    header = draft.header
    last = draft.rows[-1].number if draft.rows else 0
    for row, at, text in _statements(draft):
        is_over_columns = at > 0 and row.number == header.first_row - 1
        spans = [range(a, b + 1) for top, a, b in header.sheet.merged_across if (top, a) == (row.number, at)]
        covered = [index for index in figures if is_over_columns and spans and index in spans[0]]
        if currency := currency_in(text):
            _state_currency(draft, covered or figures, currency, text)
        if not (scale := scale_in(text)):
            continue
        if covered:
            groups = [covered]
        elif is_over_columns:
            groups = [[index] for index in figures]
        else:
            groups = _scale_groups(draft, figures, scale)
        first = row.number if header.row.number < row.number < last else 0
        for group in groups:
            where = f"“{text[:200]}” ({f'row {row.number}' if row.number else 'the name of the sheet'})"
            by = _ask(draft, f"{header.headings[group[0]]}:{text[:80]}", where, scale, group)
            for index in group:
                if first or by != 1:
                    scales.from_row.setdefault(index, []).append((first, by))
                    scales.from_row[index].sort(key=lambda stated: stated[0])


def _state_currency(draft: TableState, figures: list[int], currency: str, text: str) -> None:
    """A title's currency counts as that of each heading under it. Where a row has its own, that is asked."""
    places = draft.header.places
    own = draft.index_of("currency")
    for index in figures:
        place = places[index]
        if place.units.currency or (
            place.column.kind is Kind.WHOLE and (own is not None or not place.column.is_amount)
        ):
            continue
        if own is not None:
            if not place.column.currency_from or draft.has(place.column.currency_from):
                continue
            if all(str(cell).upper() == currency for cell in draft.values.get(own, [])):
                continue
            asked = f"“{text[:200]}” names {currency}, but some rows are in another currency. What is “{place.heading}” in?"
            options = [("stated", f"{currency}, on every row"), ("own", "Each row's own currency")]
            if draft.questions.ask(f"currency:{place.heading}:{currency}", asked, options) == "own":
                continue
        places[index] = replace(place, units=replace(place.units, currency=currency))


def _scale_groups(draft: TableState, figures: list[int], scale: Decimal) -> list[list[int]]:
    """Amounts share a scale. Counts and prices may not, so each is asked about on its own."""
    columns = {index: draft.header.places[index].column for index in figures}
    amounts = [index for index in figures if columns[index].is_amount]
    rest = [[i] for i in figures if i not in amounts and (scale > 1 or columns[i].kind is Kind.RATE)]
    return [amounts, *rest] if amounts else rest


def _from_unit_columns(draft: TableState, figures: list[int], scales: Scales) -> None:
    currencies = [i for i, place in draft.header.places.items() if place.column.kind is Kind.CURRENCY]
    for units in (*([] if draft.is_own_export else draft.others()), *currencies):
        heading, values = draft.header.headings[units], draft.values.get(units, [])
        if units in currencies:
            stated: dict[Cell, Decimal] = {cell: HUNDREDTH for cell in values if cell in MINOR_UNITS}
        else:
            stated = dict(_units_in(heading, values))
        for unit, scale in stated.items():
            for group in _scale_groups(draft, figures, scale):
                key = f"{draft.header.headings[group[0]]}:{heading}={unit}"
                by = _ask(draft, key, f"“{unit}” in the column “{heading}”", scale, group)
                for index in group:
                    scales.by_unit.setdefault(index, []).append((units, unit, by))


def _units_in(heading: str, values: list[Cell]) -> Iterator[tuple[Cell, Decimal]]:
    """Under any heading a word such as millions is a unit; K and M are also months, so they need their heading."""
    is_unit = bool(_UNIT_HEADING.fullmatch(normalize_text(heading)))
    for cell in values if is_unit or len(values) <= _MAX_UNITS else []:
        text = str(cell)
        if re.fullmatch(r"1([,.' ]?000){1,3}", text):
            if is_unit or _SCALE_HEADING.fullmatch(normalize_text(heading)):
                yield cell, Decimal(re.sub(r"\D", "", text))
        elif len(text.split()) <= 4 and (scale := scale_in(text, is_unit=is_unit and only_units(text))):
            yield cell, scale


def _from_formats(draft: TableState, figures: list[int], scales: Scales) -> None:
    for index in figures:
        heading = draft.header.headings[index]
        shown = (cell.format_text for cell in draft.values.get(index, []) if isinstance(cell, NumberCell))
        for words in filter(None, dict.fromkeys(shown)):
            if words.strip().casefold() != "cr" and (scale := scale_in(words, is_unit=True)):
                statement = f"The cell format “{words}”"
                scales.by_format[index, words] = _ask(
                    draft, f"{heading}:format {words}", statement, scale, [index]
                )
