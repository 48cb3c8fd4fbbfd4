"""What every kind of file is turned into: sheets of rows of cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class NumberCell:
    """A number that a workbook holds as a number, with what its format shows."""

    value: Decimal
    """As shown: 12.5 for a cell that holds 0.125 and shows 12.5%."""
    percent: bool = False
    currency: str = ""
    digits: int = 0
    """The width to which the format pads it with zeros."""
    format_text: str = ""
    """Words that the format prints beside it, such as mm or p. Not a currency, nor the k of 5000 as 5k."""
    shown_scale: int = 0
    """3 if the format shows 5000 as 5, and 6 for millions. `value` is still 5000."""

    def __str__(self) -> str:
        return format(self.value, "f").zfill(self.digits) + "%" * self.percent


@dataclass(frozen=True, slots=True)
class InvalidCell:
    """An error, a date, or a formula that was never calculated."""

    text: str
    cause: str
    is_date: bool = False

    def __str__(self) -> str:
        return self.text


Cell = str | NumberCell | InvalidCell


@dataclass(frozen=True, slots=True)
class SheetRow:
    number: int
    cells: dict[int, Cell]
    """Only those that hold something, by column from 0."""
    width: int = 0
    """How many fields a line of text had, empty ones too."""
    hidden: bool = False
    struck: bool = False
    """Whether any of what it holds is struck through."""


@dataclass(frozen=True, slots=True)
class Sheet:
    """A sheet of a workbook, or a text split at one of the separators that it might use."""

    rows: Callable[[], Iterator[SheetRow]]
    """Streams the rows that are not empty, from the top each time."""
    name: str = ""
    separator: str = ""
    hidden: bool = False
    notes: tuple[str, ...] = ()
    merged_down: set[tuple[int, int, int]] = field(default_factory=set)
    """Column, first row and last row of each tall merged cell; known once the rows have run out."""
    merged_across: set[tuple[int, int, int]] = field(default_factory=set)
    """Row, first column and last column of each wide merged cell; known from the first row on."""
    hidden_columns: set[int] = field(default_factory=set)
    """Those hidden or too narrow to see; known from the first row on."""


_BLANKS = " \t\r\n\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def trimmed(text: str) -> str:
    """Also drops NULs, with which some systems pad a field and which PostgreSQL cannot store."""
    return text.replace("\0", "").strip(_BLANKS)


def error_cell(text: str) -> InvalidCell:
    return InvalidCell(text, f"The cell holds the error {text}. Fix the formula, or type the value.")
