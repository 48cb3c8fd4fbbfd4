"""One cell's value, read as its column's kind."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from dmsite.currency_signs import MINOR_UNITS, currencies_for_sign
from dmsite.errors import Refused, require
from dmsite.money import fits_places, format_plain, product
from dmsite.numbers import ParsedNumber, check_digits, check_units, parse_number
from dmsite.sheets.columns import NUMERIC_KINDS, Column, Kind
from dmsite.sheets.decimals import DecimalConvention
from dmsite.sheets.escapes import has_float_noise, strip_float_noise
from dmsite.sheets.grid import Cell, InvalidCell, NumberCell
from dmsite.sheets.words import normalize_text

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
# As programs print a small or a round number, and Java any large one. Excel's 1.23E+08 may have lost digits, and is refused.
_EXPONENT = re.compile(r"[-+]?\d(?:(?:[.,]\d{1,17})?[eE]-|(?:\.\d{1,4})?e\+|\.\d{1,17}E)\d{1,2}")
_NO_FIGURE = frozenset({"n/a", "na", "n.a.", "null", "none", "nan"})
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def is_blank(cell: Cell | None, column: Column) -> bool:
    """Empty, or a dash where it can only mean that there is no figure."""
    if not cell:
        return True
    if column.kind not in NUMERIC_KINDS or column.dash_is_zero or not isinstance(cell, str):
        return False
    return cell in ("-", "–", "—") or (column.incidental and cell.casefold() in _NO_FIGURE)


def is_number(cell: Cell | None) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, NumberCell)
    return cell.isdigit() or _parses_as_number(cell)


@lru_cache(maxsize=4096)
def _parses_as_number(text: str) -> bool:
    try:
        parse_number(text)
    except Refused:
        return bool(_EXPONENT.fullmatch(text))
    return True


def sign_of(cell: Cell | None) -> int:
    """1, -1, or 0 for zero and for what is no number. The decimal mark makes no difference to it."""
    try:
        value = parse_cell_number(cell or "0", Column("number")).candidates[0]
    except Refused:
        return 0
    return (value > 0) - (value < 0)


def read_text(cell: Cell, column: Column) -> str:
    if isinstance(cell, InvalidCell) and not (cell.is_date and column.kind is Kind.TEXT):
        raise Refused(cell.cause)
    text = str(cell)
    require(not _UNSTORABLE.search(text), "The cell holds a character that is not text. Type it again.")
    if column.kind is Kind.ID and _SHORTENED_ID.fullmatch(text):
        raise Refused(
            f"“{text}” is an id that Excel has shortened. Format the column as text, and type it again."
        )
    if column.kind is Kind.CURRENCY:
        codes = currencies_for_sign(MINOR_UNITS.get(text) or unicodedata.normalize("NFKC", text).rstrip("."))
        if len(codes) != 1:
            raise Refused(f"“{text}” is not a currency's code. Use its three letters, such as USD.")
        return min(codes)
    return _choice(text, column) if column.kind is Kind.CHOICE else text


def read_flag(cell: Cell, column: Column) -> bool:
    text = read_text(cell, column)
    word = text.casefold().rstrip(".\ufe0f")
    if word in _NO:
        return False
    if (
        word in _YES
        or normalize_text(word) == normalize_text(column.name)
        or re.fullmatch(column.also or "$^", word)
    ):
        return True
    raise Refused(f"“{text}” is neither yes nor no.")


def parse_cell_number(cell: Cell, column: Column) -> ParsedNumber:
    if isinstance(cell, InvalidCell):
        raise Refused(cell.cause)
    if isinstance(cell, NumberCell):
        if cell.value.adjusted() < -2:
            check_digits(cell.value)
        return ParsedNumber(str(cell), cell.value, cell.value, cell.currency, cell.percent)
    if column.dash_is_zero and (dash := _DASH.fullmatch(" ".join(cell.split()))):
        return parse_number(f"{dash[1]}0{dash[2]}")
    require(
        cell.strip("#"), "The cell shows only #, as Excel does in a narrow column. Widen it, and copy again."
    )
    if _EXPONENT.fullmatch(cell):
        value = Decimal(cell.replace(",", "."))
        check_digits(value)
        return ParsedNumber(cell, value, value)
    return parse_number(cell)


def read_number(
    spelling: ParsedNumber,
    column: Column,
    convention: DecimalConvention,
    currency: str | None,
    scale: Decimal | int = 1,
) -> Decimal:
    kind = column.kind
    money = column.is_amount or kind is Kind.RATE
    check_units(spelling, currency=currency, percent=kind is Kind.PERCENT, money=money)
    # Scaled figures and valuations often have three decimals, as rates do.
    value = convention.read(spelling, Kind.RATE if scale != 1 or column.incidental else kind, currency)
    if len(spelling.text) > 16 and has_float_noise(value):
        value = strip_float_noise(value)
    if scale != 1:
        value = product(value, scale)
        check_digits(value)
    if kind is Kind.WHOLE and not fits_places(value, 0):
        raise Refused(f"“{spelling.text}” reads as {format_plain(value)}, which is not a whole number.")
    return value


def _choice(text: str, column: Column) -> str:
    word = normalize_text(text)
    for choice, ways in column.choices.items():
        if re.fullmatch(ways, word):
            return choice
    *others, last = (choice.capitalize() for choice in column.choices)
    raise Refused(f"“{text}” is not {', '.join(others)} or {last}.")
