"""One cell's value, read as its column's kind."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from dmsite.currency_signs import MINOR_UNITS, meanings
from dmsite.errors import Refused, require
from dmsite.money import fits, plain, product
from dmsite.numbers import Spelling, check_digits, check_units, spell
from dmsite.sheets.columns import NUMBERS, Column, Kind
from dmsite.sheets.decimals import Convention
from dmsite.sheets.escapes import is_dusty, without_dust
from dmsite.sheets.grid import Cell, Stored, Unusable
from dmsite.sheets.words import squashed

_YES = {
    "yes",
    "y",
    "true",
    "t",
    "1",
    "x",
    "✓",
    "✔",
    "☑",
    "☒",
    "✅",
    "ja",
    "j",
    "wahr",
    "oui",
    "vrai",
    "si",
    "sí",
}
_YES |= {"sì", "verdadero", "vero", "waar", "[x]"}
_NO = {
    "no",
    "n",
    "false",
    "f",
    "0",
    "-",
    "–",
    "—",
    "☐",
    "n/a",
    "none",
    "nein",
    "falsch",
    "non",
    "faux",
    "nee",
}
_NO |= {"falso", "onwaar", "[ ]"}
_SHORTENED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d")
_DASH = re.compile(r"([^\s\d-]{0,3}?) ?[-–—] ?([^\s\d-]{0,3})")
# As programs print a small or a round number. Excel's 1.23E+08 may have lost digits, and is refused.
_EXPONENT = re.compile(r"[-+]?\d(?:(?:[.,]\d{1,17})?[eE]-|(?:\.\d{1,4})?e\+)\d{1,2}")
_NO_FIGURE = frozenset({"n/a", "na", "n.a.", "null", "none", "nan"})
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def is_blank(cell: Cell | None, column: Column) -> bool:
    """Empty, or a dash where it can only mean that there is no figure."""
    if not cell:
        return True
    if column.kind not in NUMBERS or column.dash_is_zero or not isinstance(cell, str):
        return False
    return cell in ("-", "–", "—") or (column.incidental and cell.casefold() in _NO_FIGURE)


def is_number(cell: Cell | None) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, Stored)
    return cell.isdigit() or _is_spelt(cell)


@lru_cache(maxsize=4096)
def _is_spelt(text: str) -> bool:
    try:
        spell(text)
    except Refused:
        return bool(_EXPONENT.fullmatch(text))
    return True


def sign_of(cell: Cell | None) -> int:
    """1, -1, or 0 for zero and for what is no number. The decimal mark makes no difference to it."""
    try:
        value = spelling_of(cell or "0", Column("number")).readings[0]
    except Refused:
        return 0
    return (value > 0) - (value < 0)


def read_text(cell: Cell, column: Column) -> str:
    if isinstance(cell, Unusable) and not (cell.is_date and column.kind is Kind.TEXT):
        raise Refused(cell.cause)
    text = str(cell)
    require(not _UNSTORABLE.search(text), "The cell holds a character that is not text. Type it again.")
    if column.kind is Kind.ID and _SHORTENED_ID.fullmatch(text):
        raise Refused(
            f"“{text}” is an id that Excel has shortened. Format the column as text, and type it again."
        )
    if column.kind is Kind.CURRENCY:
        codes = meanings(MINOR_UNITS.get(text) or unicodedata.normalize("NFKC", text).rstrip("."))
        if len(codes) != 1:
            raise Refused(f"“{text}” is not a currency's code. Use its three letters, such as USD.")
        return min(codes)
    return _choice(text, column) if column.kind is Kind.CHOICE else text


def read_flag(cell: Cell, column: Column) -> bool:
    text = read_text(cell, column)
    word = text.casefold().rstrip(".\ufe0f")
    if word in _NO:
        return False
    if word in _YES or squashed(word) == squashed(column.name) or re.fullmatch(column.also or "$^", word):
        return True
    raise Refused(f"“{text}” is neither yes nor no.")


def spelling_of(cell: Cell, column: Column) -> Spelling:
    if isinstance(cell, Unusable):
        raise Refused(cell.cause)
    if isinstance(cell, Stored):
        if cell.value.adjusted() < -2:
            check_digits(cell.value)
        return Spelling(str(cell), cell.value, cell.value, cell.currency, cell.percent)
    if column.dash_is_zero and (dash := _DASH.fullmatch(" ".join(cell.split()))):
        return spell(f"{dash[1]}0{dash[2]}")
    require(
        cell.strip("#"), "The cell shows only #, as Excel does in a narrow column. Widen it, and copy again."
    )
    if _EXPONENT.fullmatch(cell):
        value = Decimal(cell.replace(",", "."))
        check_digits(value)
        return Spelling(cell, value, value)
    return spell(cell)


def read_number(
    spelling: Spelling, column: Column, convention: Convention, currency: str | None, scale: Decimal | int = 1
) -> Decimal:
    kind = column.kind
    money = column.is_amount or kind is Kind.RATE
    check_units(spelling, currency=currency, percent=kind is Kind.PERCENT, money=money)
    value = convention.read(spelling, kind if scale == 1 else Kind.RATE, currency)
    if len(spelling.text) > 16 and is_dusty(value):
        value = without_dust(value)
    if scale != 1:
        value = product(value, scale)
        check_digits(value)
    if kind is Kind.WHOLE and not fits(value, 0):
        raise Refused(f"“{spelling.text}” reads as {plain(value)}, which is not a whole number.")
    return value


def _choice(text: str, column: Column) -> str:
    word = squashed(text)
    for choice, ways in column.choices.items():
        if re.fullmatch(ways, word):
            return choice
    *others, last = (choice.capitalize() for choice in column.choices)
    raise Refused(f"“{text}” is not {', '.join(others)} or {last}.")
