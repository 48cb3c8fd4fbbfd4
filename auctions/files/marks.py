"""What one contract is worth: a mark as given, or a price times a multiplier."""

from dataclasses import dataclass
from decimal import Decimal

from dmsite.errors import Refused
from dmsite.money import format_plain, product
from dmsite.numbers import check_digits
from dmsite.sheets.columns import Record
from dmsite.sheets.table_state import TableState, numbers_of_rows
from dmsite.sheets.values import is_number
from dmsite.sheets.words import describe_rows

_UNVALUED = "unvalued"


@dataclass(frozen=True)
class MarkCalculator:
    multiplied: str = "price"
    """The field that the multiplier applies to."""
    fallback: Decimal | None = Decimal(1)
    """The multiplier of a row that has none. With None, its price gives no mark."""

    def mark(self, record: Record) -> tuple[str, Decimal | None]:
        """The field that the mark comes from, and the mark."""
        name = "mark" if "mark" in record.numbers else "price"
        written, multiplier = record.numbers.get(name), record.numbers.get("multiplier")
        if written is None or name != self.multiplied:
            return name, written
        if multiplier is not None and multiplier <= 0:
            record.refuse("multiplier", f"The multiplier is {format_plain(multiplier)}. It must be above 0.")
        if not (multiplier := multiplier or self.fallback):
            return name, None
        mark = product(written, multiplier)
        try:
            check_digits(mark)
        except Refused as refusal:
            record.refuse(name, str(refusal))
        return name, mark


def resolve_marks(draft: TableState, *, ask_multiplier: bool) -> MarkCalculator:
    multiplied = "mark" if _mark_is_a_price(draft) else "price"
    price, multiplier = draft.index_of(multiplied), draft.index_of("multiplier")
    if price is None or "multiplier" in draft.constants or (multiplier is None and not ask_multiplier):
        return MarkCalculator(multiplied)
    bare = [
        row
        for row in draft.rows
        if price in row.cells and (multiplier is None or not is_number(row.cells.get(multiplier)))
    ]
    if not bare:
        return MarkCalculator(multiplied)
    if draft.has("value"):
        return MarkCalculator(multiplied, None)
    heading = draft.header.headings[price]
    if multiplier is None:
        text = (
            f"“{heading}” is a price, and a contract is worth its price times its multiplier. "
            "Say which column holds the multiplier, give one for the whole file, or choose here."
        )
    else:
        text = f"“{heading}” has no multiplier beside it in {describe_rows(numbers_of_rows(bare))}. What should be done?"
    options = [
        (_UNVALUED, "Leave these positions without a value"),
        ("1", "The price is the value of one contract"),
        ("0.01", "The price is a percentage of the notional"),
    ]
    answer = draft.questions.ask("multiplier" if multiplier is None else "multiplier:missing", text, options)
    return MarkCalculator(multiplied, None if answer == _UNVALUED else Decimal(answer))


def _mark_is_a_price(draft: TableState) -> bool:
    """Our own mark is a contract's value, but other systems head a price so."""
    multiplier = draft.index_of("multiplier")
    if not draft.has("mark") or not draft.has("multiplier") or draft.has("price"):
        return False
    if multiplier is not None and all(str(cell) == "1" for cell in draft.values.get(multiplier, [])):
        return False
    heading = draft.heading_of("mark")
    text = f"The file has a multiplier. Is “{heading}” a price, or already the value of one contract?"
    options = [("price", "A price: multiply it"), ("value", "The value of one contract")]
    return draft.questions.ask(f"mark:{heading}", text, options) == "price"
