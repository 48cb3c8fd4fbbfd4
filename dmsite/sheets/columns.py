"""How a kind of file is declared: its columns, and what makes a row of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any


class Kind(Enum):
    TEXT = auto()
    ID = auto()
    """Text that must not have been through Excel's conversions."""
    CHOICE = auto()
    FLAG = auto()
    CURRENCY = auto()
    MONEY = auto()
    RATE = auto()
    """A price of one contract, where three decimals are ordinary."""
    PERCENT = auto()
    WHOLE = auto()


NUMBERS = frozenset({Kind.MONEY, Kind.RATE, Kind.PERCENT, Kind.WHOLE})


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: Kind = Kind.TEXT
    required: bool = False
    also: str = ""
    """A regular expression for its other headings, in lower case without spaces or punctuation."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each choice, with such an expression for the ways to write it."""
    family: bool = False
    """Any number of columns headed with this name and a word of their own: `margin energy`."""
    dash_is_zero: bool = False
    """Excel's accounting format shows zero as a dash."""


@dataclass(slots=True)
class Record:
    """One row's values by column name. An empty cell, or one with a fault, has none."""

    number: int
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, Decimal] = field(default_factory=dict)
    flags: set[str] = field(default_factory=set)
    filled: set[str] = field(default_factory=set)
    """The columns that hold anything, readable or not."""
    signs: dict[str, str] = field(default_factory=dict)
    """The currency written in a cell, or in its heading."""
    extras: dict[str, str] = field(default_factory=dict)
    faults: list[tuple[str, str]] = field(default_factory=list)

    def refuse(self, column: str, message: str) -> None:
        self.faults.append((column, message))


@dataclass(frozen=True)
class Layout:
    noun: str
    """What the rows are: "bids"."""
    columns: Sequence[Column]
    most_rows: int
    build: Callable[[Record], dict[str, Any]]
    """Checks a record, noting faults on it, and gives the row as it is printed."""
    lacking: Callable[[set[str]], list[str]] = lambda found: []
    """What is missing from these columns, beyond the required ones."""
    sheet_names: str = ""
    """An expression for the name that settles which of several sheets is meant."""
    own_guidance: str = ""
    """A line of our own form. What stands above that form's headings needs no warning."""
    currency_of: Callable[[Record], str | None] = lambda record: None
