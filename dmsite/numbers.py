"""Numbers as people write them: read exactly, or refused with the cause. Never guessed."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from dmsite.conf import limits
from dmsite.currency_signs import currencies_for_sign
from dmsite.errors import Refused
from dmsite.money import MINOR_PLACES, fits_places, format_plain

DecimalMark = Literal[".", ","]

_MAX_LENGTH = 120
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LOOKALIKES = _FULL_WIDTH | str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣", "-") | dict.fromkeys("’‘ʼ´`′٬", "'") | {"٫": ".", "،": ",", "٪": "%", "￡": "£"}
)
_PARTS = re.compile(r"([^0-9]*?)([.,]?[0-9](?:[0-9.,' ]*[0-9])?(?:[.,](?:-{1,2})?)?)([^0-9]*)")
_PLAIN_NUMBER = re.compile(r"-?[1-9][0-9]{0,17}(?:\.(?:[0-9]{1,2}|[0-9]{4,18}))?")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(?:(?:,[0-9]{3}){2,4}|(?:,[0-9]{3}){1,4}\.[0-9]{1,9})")
_SCIENTIFIC = re.compile(r"[0-9][.,]?[eE][-+]?[0-9]")
_AFFIX = re.compile(r"[-+()%]|[^-+()% ]+")
# Without grouping, in thousands, or in lakhs and crores.
_WHOLE_PART = re.compile(
    r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?([, ])(?:[0-9]{2}\2)+[0-9]{3}"
)
_NOT_DIGITS = str.maketrans("", "", ".,' ")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


@dataclass(frozen=True, slots=True)
class ParsedNumber:
    """A written number, before anyone has said which mark is the decimal one."""

    text: str
    point_value: Decimal | None
    """Its value if the decimal mark is a point; None if it cannot be read so."""
    comma_value: Decimal | None
    currency: str = ""
    """The sign or code beside it, as written."""
    percent: bool = False

    def under(self, mark: DecimalMark) -> Decimal | None:
        return self.point_value if mark == "." else self.comma_value

    @property
    def candidates(self) -> list[Decimal]:
        """Its one or two values, the larger first."""
        values = {value for value in (self.point_value, self.comma_value) if value is not None}
        return sorted(values, key=Decimal.copy_abs, reverse=True)

    @property
    def comma_is_thousands(self) -> bool:
        """Whether its larger reading takes a comma for the thousands, as our pages do."""
        return self.point_value == self.candidates[0]

    @property
    def ambiguity(self) -> str:
        large, small = self.candidates
        return (
            f"“{self.text}” is ambiguous: it may be {format_plain(large)} or {format_plain(small)}. "
            f"Write {for_typing(large)} if the mark groups thousands, "
            f"or {for_typing(small)} if it is a decimal mark."
        )


def parse_number(text: str) -> ParsedNumber:
    """Take a written number apart, or refuse it."""
    if _PLAIN_NUMBER.fullmatch(text):  # Most cells of a large file.
        return ParsedNumber(text, value := Decimal(text), None if "." in text else value)
    if _GROUPED.fullmatch(text):
        return ParsedNumber(text, Decimal(text.replace(",", "")), None)
    shown = " ".join(text.split())
    if not shown:
        raise Refused("Enter a number.")
    if len(shown) > _MAX_LENGTH:
        raise Refused(f"“{shown[:30]}…” is too long to be a number.")
    tidy = shown if shown.isascii() else _to_ascii(shown)
    parts = _PARTS.fullmatch(tidy.removeprefix("'"))
    if not parts:
        raise Refused(_not_a_number_message(shown, tidy))
    before, digits, after = parts.groups()
    if digits[0] == "." and currencies_for_sign(before.lstrip("-+( ") + "."):  # Rs.500
        before, digits = before + ".", digits[1:]
    negative, currency, percent = _affixes(shown, before, after) if before or after else (False, "", False)
    digits = digits.rstrip("-")  # 250,- is a round sum, not a negative one.
    point_value, comma_value = _value(digits, ".", negative), _value(digits, ",", negative)
    spelling = ParsedNumber(shown, point_value, comma_value, currency, percent)
    if point_value is None and comma_value is None:
        raise Refused(f"“{shown}” is not a number: its digits are grouped in no usual way.")
    if len(digits) > limits.DIGITS:
        check_digits(spelling.candidates[0])
    return spelling


def read_typed(
    text: str, *, currency: str | None = None, percent: bool = False, whole: bool = False, rate: bool = False
) -> Decimal:
    """The number in a form field: an amount, unless it is a `percent`, a `whole` count or a `rate`.

    Pass `rate` for an exchange rate or a mark, where three decimals are ordinary.
    """
    spelling = parse_number(text)
    check_units(spelling, currency=currency, percent=percent, money=not (percent or whole))
    value = _resolve_ambiguity(spelling, currency=currency, percent=percent, whole=whole, rate=rate)
    if whole and not fits_places(value, 0):
        raise Refused(f"“{spelling.text}” is not a whole number.")
    return value


def for_typing(value: Decimal) -> str:
    """A spelling that reads back exactly in any field or file: 12.345 gains a zero, so as not to be 12345."""
    text = format_plain(value)
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text


def grouped_for_typing(value: Decimal) -> str:
    """In thousands, so that a missing zero shows. Decimals keep 250,000 from being read as 250."""
    if -1000 < value < 1000:
        return for_typing(value)
    whole, _, decimals = format(Decimal(format_plain(value)), ",f").partition(".")
    return f"{whole}.{decimals:0<2}"


def check_units(spelling: ParsedNumber, *, currency: str | None, percent: bool, money: bool) -> None:
    if spelling.percent and not percent:
        raise Refused(f"“{spelling.text}” is a percentage, which does not belong here.")
    if spelling.currency and not money:
        raise Refused(f"“{spelling.text}” is an amount of money, which does not belong here.")
    if spelling.currency and currency and currency not in currencies_for_sign(spelling.currency):
        raise Refused(f"“{spelling.text}” is in {spelling.currency}, but this amount must be in {currency}.")


def check_digits(value: Decimal) -> None:
    if value.adjusted() >= limits.DIGITS or not fits_places(value, limits.DIGITS):
        raise Refused(f"A number may have at most {limits.DIGITS} digits on either side of the decimal mark.")


def _resolve_ambiguity(
    spelling: ParsedNumber, *, currency: str | None, percent: bool, whole: bool, rate: bool
) -> Decimal:
    large, *others = spelling.candidates
    if not others:
        return large
    small = others[0]
    if percent or (rate and not spelling.comma_is_thousands):
        return small
    if whole and not fits_places(small, 0):
        return large
    # Our pages print 250,000, and few currencies have three decimals. 250.000 has no such support.
    if spelling.comma_is_thousands and not rate and MINOR_PLACES.get(currency or "", 0) < 3:
        return large
    raise Refused(spelling.ambiguity)


def _to_ascii(text: str) -> str:
    """Other scripts' digits and signs as ours. Not NFKC, which would make a footnote's ¹ a digit."""
    visible = (letter for letter in text.translate(_LOOKALIKES) if unicodedata.category(letter) != "Cf")
    return "".join(str(unicodedata.decimal(letter, letter)) for letter in visible).strip()


def _not_a_number_message(shown: str, tidy: str) -> str:
    if _SCIENTIFIC.search(tidy):
        return (
            f"“{shown}” has been shortened, as Excel does in a narrow column, and may have lost digits. "
            "Write the number out in full."
        )
    if any(letter.isalpha() for letter in tidy):
        return f"“{shown}” is not a number. Write it out in full, in figures, without words."
    return f"“{shown}” is not a number."


def _affixes(shown: str, before: str, after: str) -> tuple[bool, str, bool]:
    """Whether the number is negative, its currency, and whether it is a percentage."""
    leading, trailing = _AFFIX.findall(before), _AFFIX.findall(after.replace("$ ", "$"))  # 5,00 $ US
    tokens = leading + trailing
    currencies = [token for token in tokens if token not in "-+()%"]
    if not all(map(currencies_for_sign, currencies)):
        raise Refused(_not_a_number_message(shown, before + after))
    if len(currencies) > 1 and not frozenset.intersection(*map(currencies_for_sign, currencies)):
        raise Refused(f"“{shown}” names two currencies.")
    bracketed = "(" in leading and ")" in trailing
    if tokens.count("(") + tokens.count(")") != 2 * bracketed or tokens.count("%") > 1 or "+" in trailing:
        raise Refused(f"“{shown}” is not a number.")
    if bracketed + tokens.count("-") + tokens.count("+") > 1:
        raise Refused(f"“{shown}” has two signs. Use a minus or brackets, not both.")
    narrowest = min(currencies, key=lambda sign: len(currencies_for_sign(sign)), default="")
    return bracketed or "-" in tokens, narrowest, "%" in tokens


def _value(digits: str, mark: DecimalMark, negative: bool) -> Decimal | None:
    whole, _, decimals = digits.partition(mark)
    if not _WHOLE_PART.fullmatch(whole) or (decimals and not decimals.isdigit()):
        return None
    value = Decimal(f"{whole.translate(_NOT_DIGITS)}.{decimals}")
    return value.copy_negate() if negative and value else value
