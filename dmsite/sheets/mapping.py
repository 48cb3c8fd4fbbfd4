"""What a person says about a file, and what the reader shows and asks in order to be told."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple, Self

from dmsite.errors import FieldError, Refused

IGNORE = "ignore"
TERM = "term"
ACCOUNT = "account"
PRIVATE = "private"

ABOVE_HEADINGS = "above the headings"

_PARTS = ("columns", "constants", "answers")
_SHAPE = 'A mapping is a JSON object with any of "columns", "constants" and "answers".'


@dataclass(frozen=True)
class Mapping:
    """Whatever it leaves out is read as the reader proposes."""

    columns: dict[str, str] = field(default_factory=dict)
    """A role for each heading."""
    constants: dict[str, str] = field(default_factory=dict)
    """One value for every row, for a field that has no column."""
    answers: dict[str, str] = field(default_factory=dict)
    """An option's value for each question's key."""

    def to_json(self) -> str:
        return json.dumps({part: getattr(self, part) for part in _PARTS}, ensure_ascii=False, indent=2)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        try:
            given = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, parse_int=str)
        except (ValueError, RecursionError) as error:
            raise Refused(f"The mapping is not JSON: {error}.") from None
        if not isinstance(given, dict):
            raise Refused(_SHAPE)
        for part, entries in given.items():
            if part not in _PARTS:
                raise Refused(f"The mapping has a part “{part}”. {_SHAPE}")
            if not isinstance(entries, dict):
                raise Refused(FieldError("This must be an object of names and texts.", part))
            for name, value in entries.items():
                if not isinstance(value, str) or not _is_text(name + value):
                    raise Refused(FieldError("This must be text, in quotation marks.", f"{part}.{name}"))
        return cls(**given)


@dataclass(frozen=True, slots=True)
class FileColumn:
    heading: str
    """As written, made unique. It is the column's name in a mapping."""
    letter: str
    samples: list[str]
    role: str
    recognised: bool
    """False if the role is only the safe one for a column that nobody has explained."""


@dataclass(frozen=True, slots=True)
class ColumnRole:
    name: str
    label: str
    constant_allowed: bool = False


@dataclass(frozen=True, slots=True)
class Question:
    key: str
    text: str
    options: list[tuple[str, str]]
    """Each value, with its label. With none, the answer is a column or a constant in the mapping."""
    answer: str | None = None

    def as_error(self) -> FieldError:
        return FieldError(self.text)


class SkippedRow(NamedTuple):
    number: int
    text: str
    reason: str


def headings_signature(noun: str, headings: Iterable[str]) -> str:
    """The same for files of one kind with the same headings, in any order."""
    return sha256(json.dumps([noun, sorted(headings)]).encode()).hexdigest()


def _is_text(text: str) -> bool:
    return not any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text)
