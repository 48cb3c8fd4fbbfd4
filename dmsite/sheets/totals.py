"""Rows of totals and trailers: never data, and checked against the rows that they count."""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

from dmsite.money import difference, format_plain, product, total
from dmsite.sheets.columns import NUMERIC_KINDS, Kind
from dmsite.sheets.grid import Cell, SheetRow
from dmsite.sheets.questions import question_key
from dmsite.sheets.table_state import TableState, numbers_of_rows, row_text
from dmsite.sheets.total_labels import TRAILER, is_never_a_name, is_total_label, mentions_total, without_total
from dmsite.sheets.values import is_number
from dmsite.sheets.withdrawn import NumberGetter
from dmsite.sheets.words import normalize_text, quoted

_ALL = re.compile(
    r"all|alle?(members|mitglieder|positions|contracts|bids|lots|accounts)|tous\w*|todos\w*|tutti\w*|overall|portfolio|net|\d+(members|positions|bids)"
)
_EXPORTED_COLUMNS = 8
_LEVELS = 200
"""How many earlier subtotals a total may reach back over, short of the whole table."""
_MAX_ROWS_SUMMED = 2_000_000
"""Rows that may be added up for totals which do not match the rows next to them."""


def remove_totals(draft: TableState, figure: NumberGetter) -> None:
    _remove_trailers(draft, figure)
    totals = _TotalRowDetector(draft, figure)
    draft.leave_out([row for row in totals.candidates if totals.is_total(row)], "totals")
    if draft.rows and draft.rows[-1].number not in totals.stops and totals.is_last_row_a_total():
        draft.leave_out(draft.rows[-1:], "totals")


def _remove_trailers(draft: TableState, figure: NumberGetter) -> None:
    """A last record such as "TRAILER,3" or "Rows: 3" counts the rows."""
    needed = [index for index, place in draft.header.places.items() if place.column.required]
    trailers = []
    for row in reversed(draft.rows[-3:]):
        first = str(next(iter(row.cells.values())))
        is_whole = all(index in row.cells for index in needed)
        if TRAILER.match(first) and (not is_whole or normalize_text(first) == "trailer"):
            trailers.append(row)
    draft.leave_out(trailers, "a trailer")
    for row in trailers:
        stated = {int(digits) for digits in re.findall(r"(?<![\d.,:/-])\d{1,7}(?![\d.,:/-])", row_text(row))}
        data = [
            other for other in draft.rows if not any(is_total_label(str(c)) for c in other.cells.values())
        ]
        counts = {len(data), row.number, row.number - 1, len(data) + 1, len(data) + 2}
        if stated and not stated & counts:
            sums = {total(figure(other, index) or "0" for other in data) for index in draft.numeric()}
            if sums.isdisjoint(stated):
                text = (
                    f"The trailer in row {row.number} says {quoted([row_text(row)])}, but the count of "
                    f"{draft.layout.noun} is {len(data):,}. The file may be incomplete. What should be done?"
                )
                draft.questions.ask(
                    question_key(f"trailer:{len(data)}", [row]),
                    text,
                    [("ignore", "Read the rows as they are")],
                )


class _TotalRowDetector:
    def __init__(self, draft: TableState, figure: NumberGetter) -> None:
        self.draft, self.figure = draft, figure
        places = draft.header.places
        self.needed = [index for index, place in places.items() if place.column.required]
        self.names = [i for i in self.needed if places[i].column.kind in (Kind.ID, Kind.TEXT)]
        self.summed = [i for i in draft.numeric() if places[i].column.adds_up]
        self.sign = draft.index_of(draft.layout.sign_column)
        texts = {cell for row in draft.rows for cell in row.cells.values() if isinstance(cell, str)}
        self.labels: set[Cell] = {
            text
            for text in texts
            if not text[-1:].isdigit() or text[:1].isalpha()
            if mentions_total(text) or is_total_label(text)
        }
        self.candidates = [row for row in draft.rows if self._may_be_total(row)]
        self.stops = numbers_of_rows(self.candidates)
        apart = {row.number for row in self.candidates if not self._is_likely_a_name(row)}
        self.breaks = sorted(apart | set(numbers_of_rows(draft.remarks)))
        self.apart = apart
        self.data = [row for row in draft.rows if row.number not in apart]
        self.numbers = numbers_of_rows(self.data)
        self.found = False
        """Whether a label such as "Total energy" has already proved to be a subtotal's."""
        self.budget = _MAX_ROWS_SUMMED

    def is_total(self, row: SheetRow) -> bool:
        label = self._label(row)
        if self._is_likely_a_name(row):
            # Total SE is a firm, unless it stands just where the total of "SE" would, with that very sum.
            run = self._run_above(row)
            is_sum = self._has_no_other_words(row) and bool(run) and self._unmatched(row, [run]) is None
            if is_sum and (len(run) > 1 or self.found):
                self._set_apart(row)
                return True
            return False
        unmatched = self._unmatched(row, self._scopes(row))
        is_whole = self._is_whole(row)
        if not label:
            # With no label, it could as well be a row that someone did not finish.
            is_sum = any(self.figure(row, index) for index in self.summed)
            return is_sum and all(self._is_plain_sum(row, index) for index in self.summed)
        in_name_only = is_whole and self.names[:1] != [] and row.cells[self.names[0]] not in self.labels
        if unmatched is None:
            if is_whole and self._is_counted_below(row):
                return self._keep(row)
            is_named_so = any(row.cells.get(index) in self.labels for index in self.names)
            if not in_name_only or not is_named_so or is_never_a_name(label) or self._has_no_other_words(row):
                return True
            text = f"Row {row.number} ({quoted([row_text(row)])}) is the sum of other rows. Is it a total?"
        elif is_whole and (in_name_only or not self._stands_like_a_total(row)):
            return self._keep(row)
        else:
            ours = total(self.figure(other, unmatched) or "0" for other in self._run_above(row) or self.data)
            text = (
                f"The total in row {row.number} ({quoted([label])}) gives {row.cells[unmatched]} for "
                f"“{self.draft.header.headings[unmatched]}”, but the rows add up to {format_plain(ours)}. "
                "Rows may be missing, or the total may be out of date. What should be done?"
            )
        options = [("total", "Pass over this total, and read the rows as they are")]
        options += [("data", "It is not a total: read it as a row")] if is_whole else []
        return (
            self.draft.questions.ask(question_key("total", [*self._run_above(row), row]), text, options)
            == "total"
        )

    def is_last_row_a_total(self) -> bool:
        """It is the sum of the rows above, under a label such as Net, or in a language that we do not know."""
        *above, last = self.draft.rows
        stated = {index: value for index in self.summed if (value := self.figure(last, index))}
        words = self._words(last)
        is_labelled = any(_ALL.fullmatch(normalize_text(word)) for word in words)
        places = self.draft.header.places.values()
        is_ours = len(places) >= _EXPORTED_COLUMNS and all(place.heading == place.name for place in places)
        # 100, 200 and 300 are too common to ask about. A total has no side, account or other words either.
        is_bare = len(above) > 2 and len(words) <= len(self.names)
        if is_ours or not stated or len(above) < 2 or not (is_labelled or is_bare):
            return False
        if any(
            total(self.figure(row, index) or "0" for row in above) != value for index, value in stated.items()
        ):
            return False
        if is_labelled and self._has_no_other_words(last):
            return True
        text = (
            f"Row {last.number} ({quoted([row_text(last)])}) is the sum of the rows above it. Is it a total?"
        )
        options = [("total", "Yes: pass over it"), ("data", "No: read it as a row")]
        return self.draft.questions.ask(question_key("total", self.draft.rows[-3:]), text, options) == "total"

    def _set_apart(self, row: SheetRow) -> None:
        """It is a total after all, so later totals do not count it."""
        at = bisect_left(self.numbers, row.number)
        del self.numbers[at], self.data[at]
        insort(self.breaks, row.number)
        self.found = True

    def _is_plain_sum(self, row: SheetRow, index: int) -> bool:
        stated = self.figure(row, index)
        scopes = (self._run_above(row), self.data)
        return stated is None or any(
            len(rows) > 1 and stated == total(self.figure(other, index) or "0" for other in rows)
            for rows in scopes
        )

    def _keep(self, row: SheetRow) -> bool:
        """It is data after all, so later totals count it."""
        at = bisect_left(self.numbers, row.number)
        self.numbers.insert(at, row.number)
        self.data.insert(at, row)
        self.breaks.remove(row.number)
        return False

    def _label(self, row: SheetRow) -> str:
        return next((str(cell) for cell in row.cells.values() if cell in self.labels), "")

    def _is_whole(self, row: SheetRow) -> bool:
        return all(index in row.cells for index in self.needed)

    def _may_be_total(self, row: SheetRow) -> bool:
        if self.labels.isdisjoint(row.cells.values()):
            return (
                bool(self.names)
                and not any(index in row.cells for index in self.names)
                and not self._words(row)
            )
        if not any(index in row.cells for index in self.names) or any(
            row.cells.get(i) in self.labels for i in self.names
        ):
            return True
        return any(is_total_label(str(cell)) for cell in row.cells.values()) and (
            not self._is_whole(row) or len(row.cells) < len(self.draft.header.headings)
        )

    def _words(self, row: SheetRow) -> list[str]:
        """Its text in the fields, other than a currency."""
        places = self.draft.header.places
        return [
            str(cell)
            for index, cell in row.cells.items()
            if index in places and places[index].column.kind not in NUMERIC_KINDS | {Kind.CURRENCY}
        ]

    def _has_no_other_words(self, row: SheetRow) -> bool:
        return all(word in self.labels or _ALL.fullmatch(normalize_text(word)) for word in self._words(row))

    def _is_likely_a_name(self, row: SheetRow) -> bool:
        label = self._label(row)
        if not label or any(is_total_label(str(c)) or is_never_a_name(str(c)) for c in row.cells.values()):
            return False
        if not self._has_no_other_words(row):
            return True
        if not self._is_whole(row) or is_total_label(label.split()[-1]):
            return False
        return without_total(label) not in self._known_words

    @cached_property
    def _known_words(self) -> set[str]:
        """What a subtotal may be named after: a value in some column, or the start of one."""
        texts = {str(cell) for cells in self.draft.values.values() for cell in cells[:1000]} - self.labels
        texts |= {row_text(row) for row in self.draft.remarks}
        return {normalize_text(part) for text in texts for part in (text, re.split(r"[\s-]", text)[0])}

    def _stands_like_a_total(self, row: SheetRow) -> bool:
        """Whether a whole row called Total, with another figure than ours, is more likely a total than a firm."""
        if is_never_a_name(self._label(row)):
            return True
        below = bisect_left(self.numbers, row.number)
        if below == len(self.data) and below:
            return self._has_no_other_words(row) or len(self.names) > 1
        if not below or not self._has_no_other_words(row):
            return False
        if len(self._words(row)) > 1:
            return False
        currency = self.draft.index_of("currency")
        before, after = self.data[below - 1 : below + 1]
        if currency is not None and before.cells.get(currency) != row.cells.get(currency):
            return False
        ends_a_run = currency is not None and after.cells.get(currency) != row.cells.get(currency)
        return (
            ends_a_run
            or after.number > row.number + 1
            or len(self.apart) > 1
            or not is_total_label(self._label(row))
        )

    def _is_counted_below(self, row: SheetRow) -> bool:
        """Whether the next row is a total that includes this one, which is then a firm called Total."""
        at = bisect_left(self.stops, row.number) + 1
        if self.stops[at : at + 1] != [row.number + 1] or self._is_whole(below := self.candidates[at]):
            return False
        run = self._run_above(row)
        return self._unmatched(below, [run]) is not None and self._unmatched(below, [[*run, row]]) is None

    def _between(self, top: int, bottom: int) -> list[SheetRow]:
        return self.data[bisect_left(self.numbers, top) : bisect_left(self.numbers, bottom)]

    def _run_above(self, row: SheetRow) -> list[SheetRow]:
        at = bisect_left(self.breaks, row.number)
        return self._between(self.breaks[at - 1] if at else 0, row.number)

    def _scopes(self, row: SheetRow) -> Iterator[list[SheetRow]]:
        """Each set of rows that a total here might count, the likeliest first."""
        yield self._run_above(row)
        at = bisect_left(self.breaks, row.number)
        if self.budget < 0:
            return
        for rows in (self.data, self._between(0, row.number), self._run_above(row)):
            self.budget -= len(rows)
            yield rows
            yield self._named_by(row, rows)
        yield self._between(row.number, next(iter(self.breaks[at + 1 : at + 2]), 2**31))
        for top in reversed(self.breaks[max(at - _LEVELS, 0) : at]):
            rows = self._between(top, row.number)
            self.budget -= len(rows)
            if self.budget < 0:
                return
            yield rows

    def _named_by(self, row: SheetRow, rows: list[SheetRow]) -> list[SheetRow]:
        """The rows that share the total's currency or account, or that its label names."""
        shared = [
            (i, cell) for i, cell in row.cells.items() if cell not in self.labels and not is_number(cell)
        ]
        shared = [(index, cell) for index, cell in shared if cell in self.draft.values.get(index, ())]
        rows = [other for other in rows if all(other.cells.get(index) == cell for index, cell in shared)]
        name = without_total(self._label(row))
        names = {name, name.removeprefix("lot")} - {""}
        named = (
            [o for o in rows if not names.isdisjoint(normalize_text(str(c)) for c in o.cells.values())]
            if names
            else []
        )
        return named or rows

    def _unmatched(
        self, row: SheetRow, scopes: Iterator[list[SheetRow]] | Sequence[list[SheetRow]]
    ) -> int | None:
        """A column in which the total is not the sum of any of these sets of rows."""
        stated = {index: value for index in self.summed if (value := self.figure(row, index)) is not None}
        for rows in scopes:
            if rows:
                stated = {i: value for i, value in stated.items() if not self._adds_up(rows, i, value)}
            if not stated:
                return None
        return min(stated, default=None)

    def _adds_up(self, rows: list[SheetRow], index: int, stated: Decimal) -> bool:
        """As written, net of sides, gross, or one side alone, allowing for each row's rounding."""
        figures = [(row, self.figure(row, index) or Decimal(0)) for row in rows]
        written = total(value for _, value in figures)
        if written == stated:
            return True
        gross = total(value.copy_abs() for _, value in figures)
        against = total(value.copy_abs() for row, value in figures if value < 0 or self._is_negative(row))
        towards = difference(gross, against)
        sums = [written, gross, difference(towards, against)]
        if self.sign is not None or against:
            sums += [side for side in (towards, against) if side]
        places = min(int(value.as_tuple().exponent) for value in (stated, *(value for _, value in figures)))
        slack = product(len(rows), Decimal(5).scaleb(places - 1)) if places < 0 else 0
        return any(difference(ours.copy_abs(), stated.copy_abs()).copy_abs() <= slack for ours in sums)

    def _is_negative(self, row: SheetRow) -> bool:
        return self.sign is not None and self.draft.layout.is_negative(str(row.cells.get(self.sign, "")))
