"""How a kind of file is declared: its columns, and what makes a row of them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dmsite.sheets.grid import Cell
from dmsite.sheets.mapping import ColumnRole
from dmsite.sheets.words import normalize_text

if TYPE_CHECKING:
    from dmsite.sheets.table_state import TableState as Draft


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


NUMERIC_KINDS = frozenset({Kind.MONEY, Kind.RATE, Kind.PERCENT, Kind.WHOLE})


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
    label: str = ""
    hints: Sequence[str] = ()
    """Expressions for less certain headings, the likeliest first. The values must suit the column too."""
    tentative: bool = False
    """Even its own name is only a hint."""
    by_values: bool = False
    """No heading is enough: the layout proposes it, having seen the values."""
    incidental: bool = False
    """A row can do without it, so it is proposed only if every value suits it."""
    gives: str = ""
    """The field that it stands in for: long and short columns give the quantity."""
    yields_to: Sequence[str] = ()
    """Columns that make this one needless, if their headings are as certain."""
    constant: bool = False
    """Whether one value may be given for the whole file."""
    currency_from: str = ""
    """The column that gives its currency, where that may differ from the row's."""
    is_notional: bool = False
    """A whole number that is also an amount of money."""
    is_term: bool = False
    """Its text is also one of the contract's terms."""
    adds_up: bool = True
    """Whether a row of totals holds its sum."""

    @cached_property
    def plain_name(self) -> str:
        return normalize_text(self.name)

    @cached_property
    def patterns(self) -> list[re.Pattern[str] | None]:
        """Its headings, the likeliest first. Compiled once, because every cell above the headings is tried."""
        return [re.compile(each) if each else None for each in (self.also, *self.hints, self.plain_name)]

    @property
    def is_amount(self) -> bool:
        return self.kind is Kind.MONEY or self.is_notional


@dataclass(slots=True)
class Record:
    """One row's values by column name. An empty cell, or one with an error, has none."""

    number: int
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, Decimal] = field(default_factory=dict)
    flags: set[str] = field(default_factory=set)
    filled: set[str] = field(default_factory=set)
    """The columns that hold anything, readable or not."""
    signs: dict[str, str] = field(default_factory=dict)
    """The currency written in a cell, or in its heading."""
    extras: dict[str, str] = field(default_factory=dict)
    terms: dict[str, str] = field(default_factory=dict)
    currencies: dict[str, str] = field(default_factory=dict)
    """The currency of each amount that need not be in the row's."""
    faults: list[tuple[str, str]] = field(default_factory=list)

    @property
    def errors(self) -> list[tuple[str, str]]:
        """The field keeps its released name."""
        return self.faults

    def refuse(self, column: str, message: str) -> None:
        self.errors.append((column, message))


@dataclass(frozen=True)
class Layout:
    noun: str
    """What the rows are: "bids"."""
    columns: Sequence[Column]
    most_rows: int
    build: Callable[[Record], dict[str, Any]]
    """Checks a record, noting errors on it, and gives the row as it is printed."""
    lacking: Callable[[set[str]], list[str]] = lambda found: []
    """What is missing from these columns, beyond the required ones."""
    sheet_names: str = ""
    """An expression for the name that settles which of several sheets is meant."""
    own_guidance: str = ""
    """A line of our own form. What stands above that form's headings needs no warning."""
    currency_of: Callable[[Record], str | None] = lambda record: None
    further_roles: Sequence[ColumnRole] = ()
    """What a column may be besides a field or left out. The first is for one that is not recognised."""
    classify: Callable[[str, Sequence[Cell]], str | None] = lambda heading, values: None
    """The role of a column that is no field, if its heading or values are recognised."""
    own_heading: str = ""
    """A heading that only our own export has. There, only a field's own name means that field."""
    propose: Callable[["Draft"], None] = lambda draft: None
    """Takes columns for fields by their values, once the headings have been matched."""
    section_meanings: Callable[["Draft", str, bool], list[tuple[str, str]]] = lambda *section: []
    """What a title, within the table or not, may say of its rows, as options "field=text", if anything."""
    prepare: Callable[["Draft"], None] = lambda draft: None
    """Asks what `build` needs to know, once the rows of data are known."""
    sign_column: str = ""
    is_negative: Callable[[str], bool] = lambda word: False
    """Whether a word in `sign_column` makes its row count against a net total."""
