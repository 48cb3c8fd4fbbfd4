"""What a number format makes of a number: a percentage, a date, an amount of money or a padded id."""

import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from dmsite.currency_signs import currencies_for_sign
from dmsite.sheets.escapes import strip_float_noise
from dmsite.sheets.grid import InvalidCell, NumberCell

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹₩])|\[[^\]]*\]|[_*].')
_ASIAN_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_FRACTION = re.compile(r"0?[.,]\d+|1(?:[.,]0+)?")
_STORED_NUMBER = re.compile(r"[-+]?(?:\d{1,40}\.?\d{0,60}|\.\d{1,60})(?:[eE][-+]?\d{1,3})?")
_SECTION = re.compile(r"""((?:"[^"]*"|[\\_*].|\[[^\]]*\]|[^;])*)(?:;|$)""")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_COMPARE: dict[str, Callable[[Decimal, Decimal], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_PLACEHOLDERS = re.compile(r"General|[eE][-+]|[0#?.,%@/]", re.IGNORECASE)
_SCALING_COMMAS = re.compile(r"[0#?]\.?(,+)(?![0#?,])")
_WORD = re.compile(r"[A-Z]{0,3}[$€£¥₹₩]|[^\s()+\-–—$€£¥₹₩%,.'’]+")
_SCALE_WORDS = {
    3: re.compile(r"k|t|th|ths|tsd|thousands?|000s?|m|千", re.IGNORECASE),
    6: re.compile(r"m|mm|mn|mln|mio|mill?|millions?|百万", re.IGNORECASE),
    9: re.compile(r"b|bn|bln|mrd|bill?|billions?", re.IGNORECASE),
}


@dataclass(frozen=True, slots=True)
class _Section:
    """One of a format's parts between semicolons."""

    comparison: str
    bound: Decimal
    currency: str
    words: str
    scale: int

    def covers(self, value: Decimal) -> bool:
        return not self.comparison or _COMPARE[self.comparison](value, self.bound)


@dataclass(frozen=True, slots=True)
class CellFormat:
    is_date: bool = False
    percent: bool = False
    currency: str = ""
    digits: int = 0
    sections: tuple[_Section, ...] = ()
    """Empty unless one of them has words or a scale."""

    def apply(self, stored: str, *, from_1904: bool) -> NumberCell | InvalidCell:
        if not _STORED_NUMBER.fullmatch(stored):
            return InvalidCell(stored[:40], "The cell holds a damaged number. Type it again.")
        value = Decimal(stored)
        if self.is_date:
            return date_cell(_as_date(value, from_1904))
        if value.adjusted() >= 15 and value:
            cause = "Excel keeps only 15 digits of a number, so this may have lost some. Enter it as text."
            return InvalidCell(stored, cause)
        if not stored.isdigit():
            value = strip_float_noise(value).normalize()
        if self.percent:
            value = value.scaleb(2)
        for section in self.sections:
            if section.covers(value):
                currency = self.currency or section.currency
                return NumberCell(value, self.percent, currency, self.digits, section.words, section.scale)
        return NumberCell(value, self.percent, self.currency, self.digits)

    def apply_to_text(self, text: str) -> str | InvalidCell:
        if self.percent and _FRACTION.fullmatch(unicodedata.normalize("NFKC", text)):
            cause = f"“{text}” is text in a percent cell: it may be {text}% or 100 times that. Add a % sign."
            return InvalidCell(text, cause)
        return text


def cell_format(format_id: int, code: str | None) -> CellFormat:
    """`code` is the workbook's own format for this id, if it has one."""
    pattern = code or BUILTIN_FORMATS.get(format_id, "General")
    parts = [part for part in _SECTION.findall(pattern)[:3] if part] or [""]
    positive = parts[0]
    sections = _sections(parts) if code else ()
    bare = _LITERAL.sub("", positive)
    literal = "".join("".join(groups) for groups in _LITERAL.findall(positive)).strip(" \xa0()-")
    return CellFormat(
        is_date=is_date_format(bare) or (not code and format_id in _ASIAN_DATES),
        percent="%" in bare,
        # A built-in format shows the currency of whoever opens the file, so it says nothing.
        currency=literal if code and currencies_for_sign(literal) else "",
        digits=len(bare) if set(bare) == {"0"} else 0,
        sections=sections if any(section.words or section.scale for section in sections) else (),
    )


def _sections(parts: list[str]) -> tuple[_Section, ...]:
    by_sign = {1: [""], 2: [">=", ""], 3: [">", "<", ""]}[len(parts)]
    sections = []
    for part, comparison in zip(parts, by_sign, strict=True):
        condition = _CONDITION.search(part)
        commas = _SCALING_COMMAS.findall(_LITERAL.sub("", part))
        scale = 3 * len("".join(commas))
        printed = _WORD.findall(_printed(part))
        currencies = [word for word in printed if _is_currency(word)]
        words = " ".join(word for word in printed if word not in currencies)
        if scale in _SCALE_WORDS and _SCALE_WORDS[scale].fullmatch(words):
            words = ""
        sections.append(
            _Section(
                condition[1] if condition else comparison,
                Decimal(condition[2] if condition else 0),
                currencies[0] if currencies else "",
                words,
                scale,
            )
        )
    return tuple(sections)


def _printed(part: str) -> str:
    """What a format prints besides the number."""
    pieces, end = [], 0
    for found in _LITERAL.finditer(part):
        pieces += [_PLACEHOLDERS.sub(" ", part[end : found.start()]), "".join(found.groups(""))]
        end = found.end()
    return "".join([*pieces, _PLACEHOLDERS.sub(" ", part[end:])])


def _is_currency(word: str) -> bool:
    is_minor_unit = word[:2].isupper() and word[2:].islower()  # GBp, USc
    return bool(currencies_for_sign(word)) and not is_minor_unit


def date_cell(text: str) -> InvalidCell:
    cause = (
        f"The cell holds a date or time ({text}); Excel may have made it from what was typed. "
        "Change the cell's format, and type the value again."
    )
    return InvalidCell(text, cause, is_date=True)


def _as_date(serial: Decimal, from_1904: bool) -> str:
    try:
        moment = from_excel(float(serial), MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return str(serial)
    return _iso(moment) if isinstance(moment, datetime) else str(moment)


def written_date(text: str) -> InvalidCell:
    """A date that the workbook holds as text, as Strict Open XML does."""
    try:
        return date_cell(_iso(datetime.fromisoformat(text)))
    except ValueError:
        return date_cell(text)


def _iso(moment: datetime) -> str:
    return moment.date().isoformat() if moment.time() == time() else moment.isoformat(" ")
