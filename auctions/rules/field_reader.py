"""Reads the fields of a case's JSON objects exactly, and collects all errors."""

import re
from collections.abc import Collection, Iterator, Mapping, Set
from decimal import Decimal, InvalidOperation

from auctions.rules.values import SCALE
from dmsite.conf.limits import DIGITS
from dmsite.errors import FieldError
from dmsite.money import SIZE_PLACES, to_units

_USUAL_NUMBER = re.compile(rf"(-?[0-9]{{1,{DIGITS}}})(?:\.([0-9]{{1,{DIGITS}}}))?").fullmatch
_ANY_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?").fullmatch
_SURROGATE = re.compile("[\ud800-\udfff]").search
_UNIT: list[int] = [10 ** (DIGITS - places) for places in range(DIGITS + 1)]
_TOO_LONG = f"A number may have at most {DIGITS} digits on either side of the point."


def parse_scaled(value: object) -> int:
    """A number of the case format, times SCALE. The ValueError says what is wrong with it."""
    if isinstance(value, str) and (match := _USUAL_NUMBER(value)):
        whole, decimals = match.groups("")
        return int(whole + decimals) * _UNIT[len(decimals)]
    number = _decimal(value)
    if not number.is_finite():
        raise ValueError("The number must be finite.")
    if not number:
        return 0
    # Checked from the digits, because arithmetic on 1e999999999 would never end.
    sign, digits, _ = number.as_tuple()
    significant = bytes(digits).rstrip(b"\0")
    last_digit = number.adjusted() + 1 - len(significant)
    if number.adjusted() >= DIGITS or last_digit < -DIGITS:
        raise ValueError(_TOO_LONG)
    return to_units(Decimal((sign, tuple(significant), last_digit)), DIGITS)


def _decimal(value: object) -> Decimal:
    if isinstance(value, float):
        return Decimal(repr(value))
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return Decimal(value)
    if isinstance(value, str) and _ANY_NUMBER(value):
        try:
            return Decimal(value)
        except InvalidOperation:
            raise ValueError(_TOO_LONG) from None
    raise ValueError('This must be a decimal number, such as "-1250000.50".')


def printable(text: object) -> str:
    """User input, shortened and escaped for one line of a message."""
    whole = text if isinstance(text, str) else f"<{type(text).__name__}>"
    short = whole if len(whole) <= 60 else whole[:60] + "…"
    return short if short.isprintable() else ascii(short)[1:-1]


class FieldReader:
    """One JSON object. An invalid field adds an error and is read as missing, as null is."""

    __slots__ = ("errors", "path", "values")

    def __init__(self, values: Mapping[str, object], path: str, errors: list[FieldError]) -> None:
        self.values, self.path, self.errors = values, path, errors

    def path_of(self, name: object) -> str:
        return f"{self.path}.{printable(name)}" if self.path else printable(name)

    def add_error(self, name: object, message: str) -> None:
        self.errors.append(FieldError(message, self.path_of(name)))

    def has(self, name: str) -> bool:
        return self.values.get(name) is not None

    def allow_only(self, known: Set[str]) -> None:
        if not self.values.keys() <= known:
            for name in self.values:
                if name not in known:
                    self.add_error(name, "There is no such field.")

    def require(self, *names: str) -> None:
        for name in names:
            if self.values.get(name) is None:
                self.add_error(name, "This field is required.")

    def text(self, name: str) -> str:
        value = self.values.get(name)
        if isinstance(value, str):
            if value.isascii() or not _SURROGATE(value):
                return value
            self.add_error(name, "This is not valid Unicode text.")
        elif value is not None:
            self.add_error(name, "This must be text, in quotes.")
        return ""

    def identifier(self, name: str) -> str:
        """Text that is required and not empty."""
        value = self.values.get(name)
        if value is None or value == "":
            self.add_error(name, "This field is required.")
        return value if isinstance(value, str) and value.isascii() else self.text(name)

    def reference(self, name: str, known: Collection[str], what: str) -> str:
        value = self.values.get(name)
        if isinstance(value, str) and value in known:
            return value
        if self.identifier(name):
            self.add_error(name, f'There is no {what} "{printable(value)}".')
        return ""

    def choice(self, name: str, choices: Collection[str], default: str = "") -> str:
        value = self.values.get(name)
        if isinstance(value, str) and value in choices:
            return value
        if value is not None:
            self.add_error(name, f"This must be one of {', '.join(choices)}.")
        return default

    def flag(self, name: str, default: bool = False) -> bool:
        value = self.values.get(name)
        if isinstance(value, bool):
            return value
        if value is not None:
            self.add_error(name, "This must be true or false.")
        return default

    def number(self, name: str) -> int | None:
        """The field's value times SCALE."""
        value = self.values.get(name)
        if value is None:
            return None
        try:
            return parse_scaled(value)
        except ValueError as error:
            self.add_error(name, str(error))
            return None

    def units(self, name: str, places: int, *, signed: bool = False, zero: bool = True) -> int | None:
        """In whole units of 10**-places."""
        number = self.number(name)
        if number is None:
            return None
        units, remainder = divmod(number, _UNIT[places])
        if number <= 0 and not zero:
            self.add_error(name, "This must be above 0.")
        elif number < 0 and not signed:
            self.add_error(name, "This cannot be negative.")
        elif remainder:
            self.add_error(name, f"This may have {f'at most {places}' if places else 'no'} decimals.")
        else:
            return units
        return None

    def size(self, name: str, *, zero: bool = False) -> int | None:
        return self.units(name, SIZE_PLACES, zero=zero)

    def count(self, name: str) -> int | None:
        number = self.number(name)
        if number is not None and (number < SCALE or number % SCALE):
            self.add_error(name, "This must be a whole number from 1 up.")
            return None
        return None if number is None else number // SCALE

    def nested(self, name: str) -> "FieldReader":
        value = self.values.get(name)
        if value is not None and not isinstance(value, dict):
            self.add_error(name, "This must be an object.")
        return FieldReader(value if isinstance(value, dict) else {}, self.path_of(name), self.errors)

    def items(self, name: str, limit: int) -> list[object]:
        value = self.values.get(name)
        if isinstance(value, list | tuple):
            if len(value) <= limit:
                return list(value)
            self.add_error(name, f"There are {len(value):,} entries, and the limit is {limit:,}.")
        elif value is not None:
            self.add_error(name, "This must be a list.")
        return []

    def rows(self, name: str, limit: int) -> Iterator["FieldReader"]:
        path = self.path_of(name)
        for index, row in enumerate(self.items(name, limit)):
            if isinstance(row, dict):
                yield FieldReader(row, f"{path}[{index}]", self.errors)
            else:
                self.errors.append(FieldError("This must be an object.", f"{path}[{index}]"))
