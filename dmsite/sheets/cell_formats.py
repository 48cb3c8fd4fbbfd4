"""What a number format makes of a number: a percentage, a date, an amount of money or a padded id."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from dmsite.currency_signs import meanings
from dmsite.sheets.escapes import without_dust
from dmsite.sheets.grid import Stored, Unusable

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹₩])|\[[^\]]*\]|[_*].')
_ASIAN_DATES = {*range(27, 37), *range(50, 59)}
_FRACTION = re.compile(r"0?[.,]\d+|1(?:[.,]0+)?")
_STORED_NUMBER = re.compile(r"[-+]?(?:\d{1,40}\.?\d{0,60}|\.\d{1,60})(?:[eE][-+]?\d{1,3})?")


@dataclass(frozen=True, slots=True)
class CellFormat:
    is_date: bool = False
    percent: bool = False
    currency: str = ""
    digits: int = 0

    def apply(self, stored: str, *, from_1904: bool) -> Stored | Unusable:
        if not _STORED_NUMBER.fullmatch(stored):
            return Unusable(stored[:40], "The cell holds a damaged number. Type it again.")
        value = Decimal(stored)
        if self.is_date:
            return date_cell(_as_date(value, from_1904))
        if value.adjusted() >= 15 and value:
            cause = "Excel keeps only 15 digits of a number, so this may have lost some. Enter it as text."
            return Unusable(stored, cause)
        if not stored.isdigit():
            value = without_dust(value).normalize()
        if self.percent:
            value = value.scaleb(2)
        return Stored(value, self.percent, self.currency, self.digits)

    def apply_to_text(self, text: str) -> str | Unusable:
        if self.percent and _FRACTION.fullmatch(unicodedata.normalize("NFKC", text)):
            cause = f"“{text}” is text in a percent cell: it may be {text}% or 100 times that. Add a % sign."
            return Unusable(text, cause)
        return text


def cell_format(format_id: int, code: str | None) -> CellFormat:
    """`code` is the workbook's own format for this id, if it has one."""
    pattern = code or BUILTIN_FORMATS.get(format_id, "General")
    positive = pattern.split(";")[0]
    bare = _LITERAL.sub("", positive)
    literal = "".join("".join(groups) for groups in _LITERAL.findall(positive)).strip(" \xa0()-")
    return CellFormat(
        is_date=is_date_format(bare) or (not code and format_id in _ASIAN_DATES),
        percent="%" in bare,
        # A built-in format shows the currency of whoever opens the file, so it says nothing.
        currency=literal if code and meanings(literal) else "",
        digits=len(bare) if set(bare) == {"0"} else 0,
    )


def date_cell(text: str) -> Unusable:
    cause = (
        f"The cell holds a date or time ({text}); Excel may have made it from what was typed. "
        "Change the cell's format, and type the value again."
    )
    return Unusable(text, cause, is_date=True)


def _as_date(serial: Decimal, from_1904: bool) -> str:
    try:
        moment = from_excel(float(serial), MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return str(serial)
    return str(moment).removesuffix(" 00:00:00")
