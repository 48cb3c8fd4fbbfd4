"""The file of a defaulter's positions."""

from collections import abc
from collections.abc import Callable, Sequence
from typing import Any, cast

from auctions.files.extra_columns import classify_column
from auctions.files.marks import MarkCalculator, resolve_marks
from auctions.files.position_columns import COLUMNS, EXTRA_ROLES, FIELDS, LOT
from auctions.files.sides import SideResolver, is_short, propose_side, resolve_sides, section_meanings
from auctions.rules.position_format import PositionRow
from dmsite.conf import limits
from dmsite.currency_signs import currencies_for_sign
from dmsite.errors import require
from dmsite.money import format_plain
from dmsite.numbers import DecimalMark
from dmsite.sheets.columns import Layout, Record
from dmsite.sheets.mapping import PRIVATE, TERM, Mapping
from dmsite.sheets.reading import Reading, read
from dmsite.sheets.table_state import TableState
from dmsite.sheets.writing import Table, cell_values

__all__ = ["COLUMNS", "export_heading", "positions_table", "read_positions"]

_OWN_HEADING = "dms_row"
_EXPORTED_AS = {
    "account": "account",
    "side": "side_words",
    "notional": "quantity_type",
    "value": "value",
    "value_currency": "value_currency",
    "margin_currency": "margin_currency",
    "lot": "lot",
}
"""A row's further keys, and the fields from which they are read back."""


def read_positions(
    content: bytes | str,
    *,
    decimal_mark: DecimalMark | None = None,
    progress: Callable[[int], None] | None = None,
    mapping: Mapping | None = None,
    with_lot: bool = False,
    ask_multiplier: bool = False,
) -> Reading:
    """`progress` is told how many rows have been read, every thousand rows and at the end.

    With `ask_multiplier`, a price that has no multiplier raises a question, and is not taken for the mark.
    """
    positions = _PositionRowBuilder(ask_multiplier=ask_multiplier)
    layout = Layout(
        "positions",
        (*FIELDS, LOT) if with_lot else FIELDS,
        limits.POSITIONS,
        positions.build,
        lacking=_missing_columns,
        sheet_names="positions?|portfolio",
        currency_of=lambda record: record.texts.get("currency"),
        further_roles=EXTRA_ROLES,
        classify=classify_column,
        own_heading=_OWN_HEADING,
        propose=_propose,
        section_meanings=section_meanings,
        prepare=positions.prepare,
        sign_column="side",
        is_negative=is_short,
    )
    return read(content, layout, mapping=mapping, decimal_mark=decimal_mark, progress=progress)


def position_rows(reading: Reading) -> list[PositionRow]:
    """The rows of what `read_positions` returned, typed."""
    return cast(list[PositionRow], reading.rows)


def positions_table(rows: Sequence[abc.Mapping[str, Any]]) -> Table:
    """Rows as they are read. A further field has a column only if some row has it."""
    fields = {column.name: column for column in (*FIELDS, LOT)}
    keys = [key for key in _EXPORTED_AS if any(_is_given(row.get(key)) for row in rows)]
    further = [fields[_EXPORTED_AS[key]] for key in keys]
    terms = list(dict.fromkeys(heading for row in rows for heading in row.get("terms") or ()))
    lines = [
        [
            *cell_values(row, COLUMNS),
            *cell_values({_EXPORTED_AS[key]: _exported(row, key) for key in keys}, further),
            *map(dict(row.get("terms") or {}).get, terms),
        ]
        for row in rows
    ]
    # The prefix keeps a term a term on its way back, whatever it is called.
    headings = [*(column.name for column in (*COLUMNS, *further)), *(f"{TERM}: {name}" for name in terms)]
    return Table("Positions", headings, lines)


def export_heading(heading: str, role: str) -> str:
    """For a term or a private column in the clearing house's export: a heading that is read back in the same role."""
    is_a_field = any(heading == column.name for column in (*FIELDS, LOT))
    is_plain = role == PRIVATE and not is_a_field and ": " not in heading
    return heading if is_plain else f"{role}: {heading}"


def _exported(row: abc.Mapping[str, Any], key: str) -> object:
    return ("notional" if row.get(key) else "contracts") if key == "notional" else row.get(key)


def _is_given(value: object) -> bool:
    return value is not None and value is not False and value != ""


def _missing_columns(found: set[str]) -> list[str]:
    sides = found & {"long", "short"}
    if len(sides) != 1 or found & {"quantity", "notional"}:
        return []
    [other] = {"long", "short"} - sides
    return [f"There is no column headed “{other}”, to go with the {sides.pop()} quantities."]


def _propose(draft: TableState) -> None:
    if not draft.has("contract") and (description := draft.index_of("description")) is not None:
        draft.take(description, "contract")
    if not draft.has("currency"):
        # "Notional (USD)" gives the contract's currency. A value or a margin may be in another.
        named = [draft.index_of(name) for name in ("notional", "quantity", "price", "mark")]
        signs = [draft.header.places[index].units.currency for index in named if index is not None]
        codes = frozenset().union(*map(currencies_for_sign, signs))
        if len(codes) == 1:
            draft.constants["currency"] = min(codes)
    propose_side(draft)


class _PositionRowBuilder:
    def __init__(self, *, ask_multiplier: bool) -> None:
        self.ask_multiplier = ask_multiplier
        self.sides, self.marks = SideResolver(), MarkCalculator()
        self.counted = "quantity"
        self.all_notional = False

    def prepare(self, draft: TableState) -> None:
        counts = [name for name in ("quantity", "notional", "long") if draft.has(name)]
        require(
            len(counts) == 1 and draft.has("long") == draft.has("short"),
            "Choose one way to give the quantity: a quantity, a notional, or long and short columns.",
        )
        require(
            not (draft.has("long") and draft.has("side")),
            "Long and short columns give the side already. Give the side's column another role.",
        )
        self.counted = counts[0]
        self.all_notional = self.counted == "notional" or "notional" in draft.heading_of("long").casefold()
        self.sides = resolve_sides(draft)
        self.marks = resolve_marks(draft, ask_multiplier=self.ask_multiplier)

    def build(self, record: Record) -> dict[str, Any]:
        texts, numbers = record.texts, record.numbers
        if (margin := numbers.get("margin", 0)) < 0:
            record.refuse("margin", f"{format_plain(margin)} is negative. A margin is 0 or more.")
        if self.counted != "quantity" and not record.filled & {"notional", "long", "short"}:
            record.refuse(self.counted, "The quantity is missing.")
        if "currency" not in record.filled and not record.errors:
            record.refuse("currency", "The currency is missing.")
        quantity, (source, mark) = self.sides.quantity(record), self.marks.mark(record)
        if record.errors or quantity is None:
            return {}
        is_bare_price = source == "price" and "multiplier" not in numbers
        value = numbers.get("value") if mark is None or is_bare_price else None
        currency = texts["currency"]
        valued_in = record.currencies.get(source if mark is not None else "value", currency)
        if mark is not None and record.currencies.get("value", valued_in) != valued_in:
            value = None
        margin_in = record.currencies.get("margin", currency)
        position = {
            "contract": texts["contract"],
            "description": texts.get("description"),
            "quantity": format_plain(quantity),
            "currency": currency,
            "group": texts.get("group"),
            "offset_set": texts.get("offset_set"),
            "margin": format_plain(margin) if "margin" in numbers else None,
            "mark": None if mark is None else format_plain(mark),
            "hedge": "hedge" in record.flags,
            "account": texts.get("account"),
            "terms": record.terms,
            "side": self.sides.words_for(record, quantity),
            "notional": self.all_notional or texts.get("quantity_type") == "notional",
            "value": None if value is None else format_plain(value),
            "value_currency": valued_in if valued_in != currency else None,
            "margin_currency": margin_in if margin_in != currency else None,
            "lot": texts.get("lot"),
        }
        return {key: held for key, held in position.items() if held}
