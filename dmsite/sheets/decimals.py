"""Which mark is the file's decimal one, from the evidence of all its cells."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from dmsite.errors import Refused
from dmsite.money import MINOR_PLACES, fits_places
from dmsite.numbers import DecimalMark, ParsedNumber
from dmsite.sheets.columns import Kind

MARK_NAMES = {".": "point", ",": "comma"}


class AmbiguousNumber(Refused):
    """Naming the decimal mark would settle it."""


@dataclass(frozen=True, slots=True)
class DecimalConvention:
    mark: DecimalMark | None = None
    reason: str = ""
    """Why that is the mark, to follow "but"."""
    separator: str = ""

    def read(self, spelling: ParsedNumber, kind: Kind, currency: str | None) -> Decimal:
        if spelling.point_value == spelling.comma_value or not self.mark:
            return self._unaided(spelling, kind, currency)
        value = spelling.under(self.mark)
        if value is None:
            other = MARK_NAMES["," if self.mark == "." else "."]
            raise Refused(
                f"“{spelling.text}” is written as if the decimal mark were a {other}, but {self.reason}. "
                "Write all the numbers the same way."
            )
        return value

    def _unaided(self, spelling: ParsedNumber, kind: Kind, currency: str | None) -> Decimal:
        if spelling.point_value is not None and spelling.point_value == spelling.comma_value:
            return spelling.point_value
        large, *others = spelling.candidates
        if not others:
            return large
        three_decimals_usual = kind is Kind.RATE or MINOR_PLACES.get(currency or "") == 3
        # Where commas separate the fields, a point is the decimal mark; yet 250.000 is odd for dollars.
        if self.separator == "," and spelling.comma_is_thousands:
            return large
        if self.separator == "," and (
            three_decimals_usual or (kind is Kind.WHOLE and not fits_places(others[0], 0))
        ):
            return others[0]
        if (
            spelling.comma_is_thousands
            and not three_decimals_usual
            and spelling.text.lstrip("-−( ")[0] in "$£¥"
        ):
            return large
        raise AmbiguousNumber(spelling.ambiguity)


@dataclass(frozen=True, slots=True)
class NumberSample:
    cell: str
    kind: Kind
    spelling: ParsedNumber


def infer_convention(witnesses: Iterable[NumberSample], separator: str) -> DecimalConvention:
    """The mark that most cells show. Any cell that shows the other is then refused."""
    counts: dict[DecimalMark, int] = {".": 0, ",": 0}
    shown: dict[DecimalMark, NumberSample] = {}
    hinted: dict[DecimalMark, NumberSample] = {}
    for witness in witnesses:
        if mark := _shown_by(witness):
            counts[mark] += 1
            shown.setdefault(mark, witness)
        elif witness.kind is Kind.WHOLE and not fits_places(witness.spelling.candidates[-1], 0):
            hinted.setdefault("." if witness.spelling.comma_is_thousands else ",", witness)
    if separator == ",":
        hinted.pop(",", None)
    likeliest = max(counts, key=counts.__getitem__)
    evidence = {likeliest: shown[likeliest]} if shown else hinted
    if len(evidence) != 1:
        return DecimalConvention(separator=separator)
    [(mark, witness)] = evidence.items()
    reason = f"“{witness.spelling.text}” in cell {witness.cell} shows that it is a {MARK_NAMES[mark]}"
    return DecimalConvention(mark, reason, separator)


def _shown_by(witness: NumberSample) -> DecimalMark | None:
    spelling = witness.spelling
    if spelling.comma_value is None:
        return "."
    if spelling.point_value is None:
        return ","
    if witness.kind is Kind.PERCENT:  # 33.333% cannot be thirty-three thousand.
        return "," if spelling.comma_is_thousands else "."
    return None
