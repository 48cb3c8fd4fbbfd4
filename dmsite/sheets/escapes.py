"""What keeps a value itself on its way through a spreadsheet: each disguise, beside its undoing."""

import re
from decimal import Context, Decimal

EXCEL_DIGITS = 15

ERROR_VALUE = re.compile(
    r"#(?:N/A|NV|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|BEZUG|WERT|ZAHL|VALEUR)!|(?:NAME|NOM)\?)$|Err:5\d\d$"
)

_FORMULA = re.compile(rf"'*(?:\s*[-=+@＝＋－＠]|[\t\r\n]|{ERROR_VALUE.pattern})")
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_XML_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_AS_EXCEL = Context(prec=EXCEL_DIGITS)
_HIGH_PRECISION = Context(prec=60)


def guard_formula(text: str) -> str:
    """CSV text that a spreadsheet will not run. Text that only looks guarded is guarded too."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def escape_controls(text: str) -> str:
    """XML cannot hold most control characters, so a workbook spells them _x0007_."""
    return _NOT_FOR_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_controls(text: str) -> str:
    if "_x" not in text:
        return text
    unescaped = _XML_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return unescaped.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def strip_float_noise(stored: Decimal) -> Decimal:
    """The number that a workbook's binary fraction stands for: 0.30000000000000004 is 0.3."""
    _, digits, exponent = stored.as_tuple()
    if len(digits) < EXCEL_DIGITS - 2 or int(exponent) >= -2:
        return stored
    # A subtraction leaves its dust above the fifteenth digit, as in 0.0999999999999943.
    nearest = stored.quantize(Decimal("1e-6"), context=_HIGH_PRECISION)
    if nearest and abs(stored - nearest) < Decimal("1e-10"):
        return nearest.normalize(_HIGH_PRECISION)
    cents = stored.quantize(Decimal("0.01"), context=_HIGH_PRECISION)
    if float(cents) == float(stored):
        return cents
    return _AS_EXCEL.normalize(stored)


def has_float_noise(written: Decimal) -> bool:
    """Whether a number in text is a short one that a program printed from a float: 70.18000000000001."""
    _, digits, exponent = written.as_tuple()
    if len(digits) not in (16, 17) or int(exponent) > -7 or not digits[-1]:
        return False
    return len(_AS_EXCEL.normalize(written).as_tuple().digits) <= len(digits) - 5


def fits_excel_number(value: Decimal) -> bool:
    """Whether the value comes back exactly from a number cell."""
    short = value.normalize(_HIGH_PRECISION)
    fits = len(short.as_tuple().digits) <= EXCEL_DIGITS and short.adjusted() < EXCEL_DIGITS
    return fits and strip_float_noise(short) == value
