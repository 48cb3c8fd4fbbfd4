"""One cell's value, read as its column's kind."""

import re
import unicodedata
from decimal import Decimal

from dmsite.currency_signs import meanings
from dmsite.faults import Refused, require
from dmsite.money import fits, plain
from dmsite.numbers import Spelling, check_digits, check_units, spell
from dmsite.sheets.columns import NUMBERS, Column, Kind
from dmsite.sheets.decimals import Convention
from dmsite.sheets.escapes import is_dusty, without_dust
from dmsite.sheets.grid import Cell, Stored, Unusable
from dmsite.sheets.headings import squashed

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
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def is_blank(cell: Cell | None, column: Column) -> bool:
    """Empty, or a dash where it can only mean that there is no figure."""
    return not cell or (column.kind in NUMBERS and not column.dash_is_zero and cell in ("-", "–", "—"))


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
        codes = meanings(unicodedata.normalize("NFKC", text).rstrip("."))
        if len(codes) != 1 or text == "GBp":  # GBp is pence.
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
    return spell(cell)


def read_number(spelling: Spelling, column: Column, convention: Convention, currency: str | None) -> Decimal:
    kind = column.kind
    check_units(
        spelling, currency=currency, percent=kind is Kind.PERCENT, money=kind in (Kind.MONEY, Kind.RATE)
    )
    value = convention.read(spelling, kind, currency)
    if len(spelling.text) > 16 and is_dusty(value):
        value = without_dust(value)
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
