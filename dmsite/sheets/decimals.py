"""Which mark is the file's decimal one, from the evidence of all its cells."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from dmsite.errors import Refused
from dmsite.money import MINOR_PLACES, fits
from dmsite.numbers import DecimalMark, Spelling
from dmsite.sheets.columns import Kind

NAMES = {".": "point", ",": "comma"}


class Ambiguous(Refused):
    """Naming the decimal mark would settle it."""


@dataclass(frozen=True, slots=True)
class Convention:
    mark: DecimalMark | None = None
    reason: str = ""
    """Why that is the mark, to follow "but"."""
    separator: str = ""

    def read(self, spelling: Spelling, kind: Kind, currency: str | None) -> Decimal:
        if spelling.by_point == spelling.by_comma or not self.mark:
            return self._unaided(spelling, kind, currency)
        value = spelling.under(self.mark)
        if value is None:
            other = NAMES["," if self.mark == "." else "."]
            raise Refused(
                f"“{spelling.text}” is written as if the decimal mark were a {other}, but {self.reason}. "
                "Write all the numbers the same way."
            )
        return value

    def _unaided(self, spelling: Spelling, kind: Kind, currency: str | None) -> Decimal:
        if spelling.by_point is not None and spelling.by_point == spelling.by_comma:
            return spelling.by_point
        large, *others = spelling.readings
        if not others:
            return large
        three_decimals_usual = kind is Kind.RATE or MINOR_PLACES.get(currency or "") == 3
        # Where commas separate the fields, a point is the decimal mark; yet 250.000 is odd for dollars.
        if self.separator == "," and spelling.comma_groups:
            return large
        if self.separator == "," and (
            three_decimals_usual or (kind is Kind.WHOLE and not fits(others[0], 0))
        ):
            return others[0]
        if spelling.comma_groups and not three_decimals_usual and spelling.text.lstrip("-−( ")[0] in "$£¥":
            return large
        raise Ambiguous(spelling.ambiguity)


@dataclass(frozen=True, slots=True)
class Witness:
    cell: str
    kind: Kind
    spelling: Spelling


def convention_of(witnesses: Iterable[Witness], separator: str) -> Convention:
    """The mark that most cells show. Any cell that shows the other is then refused."""
    counts: dict[DecimalMark, int] = {".": 0, ",": 0}
    shown: dict[DecimalMark, Witness] = {}
    hinted: dict[DecimalMark, Witness] = {}
    for witness in witnesses:
        if mark := _shown_by(witness):
            counts[mark] += 1
            shown.setdefault(mark, witness)
        elif witness.kind is Kind.WHOLE and not fits(witness.spelling.readings[-1], 0):
            hinted.setdefault("." if witness.spelling.comma_groups else ",", witness)
    if separator == ",":
        hinted.pop(",", None)
    likeliest = max(counts, key=counts.__getitem__)
    evidence = {likeliest: shown[likeliest]} if shown else hinted
    if len(evidence) != 1:
        return Convention(separator=separator)
    [(mark, witness)] = evidence.items()
    reason = f"“{witness.spelling.text}” in cell {witness.cell} shows that it is a {NAMES[mark]}"
    return Convention(mark, reason, separator)


def _shown_by(witness: Witness) -> DecimalMark | None:
    spelling = witness.spelling
    if spelling.by_comma is None:
        return "."
    if spelling.by_point is None:
        return ","
    if witness.kind is Kind.PERCENT:  # 33.333% cannot be thirty-three thousand.
        return "," if spelling.comma_groups else "."
    return None
