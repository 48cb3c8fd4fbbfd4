"""Positions as files: the bidders' download of a lot, and the clearing house's, which can be imported again."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from auctions.files.positions import export_heading
from auctions.models import Lot, Position
from auctions.portfolio.queries.positions import ID_HEADING, LOCATION_HEADING
from auctions.rules.contracts import is_reserved_heading, side_of, term_headings
from auctions.setup.queries.lots import BIDDERS_COLUMNS
from dmsite.sheets.mapping import PRIVATE, TERM
from dmsite.sheets.writing import CellValue, Table

PositionValues = Mapping[str, Any]

_HOUSE_COLUMNS = (
    "contract", "description", "quantity", "currency", "group", "offset_set", "margin", "mark", "hedge",
)  # fmt: skip
_HOUSE_OPTIONAL = ("account", "value", "value_currency", "margin_currency")
_PUBLISHED = ("side", "notional", "terms")
_LOCATION_FIELDS = ("pk", "sale", "ported", "lot__auction__number", "lot__code")


def lot_positions_table(lot: Lot, *, for_house: bool, with_accounts: bool = True) -> Table:
    """The committee gets the clearing house's columns, without the accounts."""
    title = f"Positions, lot {lot.code}, {lot.auction}"
    fields = (*_HOUSE_COLUMNS, *_HOUSE_OPTIONAL) if for_house else BIDDERS_COLUMNS
    rows = list(lot.positions.values(*fields, *_PUBLISHED))
    if not with_accounts:
        rows = [{**row, "account": ""} for row in rows]
    return _table(title, _columns(rows, for_house=for_house))


def export_table(positions: QuerySet[Position]) -> Table:
    """With the private columns, and where each position is."""
    rows = list(positions.values(*_HOUSE_COLUMNS, *_HOUSE_OPTIONAL, *_PUBLISHED, "extras", *_LOCATION_FIELDS))
    columns = _columns(rows, for_house=True)
    for heading in sorted(term_headings(row["extras"] for row in rows)):
        _merge(columns, _heading(heading, PRIVATE), [row["extras"].get(heading) for row in rows])
    columns[LOCATION_HEADING] = [_location_label(row) for row in rows]
    columns[ID_HEADING] = [str(row["pk"]) for row in rows]
    return _table("Positions", columns)


def _columns(rows: Sequence[PositionValues], *, for_house: bool) -> dict[str, list[CellValue]]:
    """Newer columns come after the others, and only if some row needs them."""
    always, optional = (_HOUSE_COLUMNS, _HOUSE_OPTIONAL) if for_house else (BIDDERS_COLUMNS, ())
    used = [name for name in optional if any(row[name] not in (None, "") for row in rows)]
    columns = {name: [_cell(row, name) for row in rows] for name in (*always, *used)}
    if any(row["side"] for row in rows):
        columns["side"] = [
            row["side"] if for_house else side_of(row["side"], row["quantity"]) for row in rows
        ]
    if any(row["notional"] for row in rows):
        columns["quantity_type"] = ["notional" if row["notional"] else "contracts" for row in rows]
    for heading in term_headings(row["terms"] for row in rows):
        name = _heading(heading, TERM) if for_house else heading
        _merge(columns, name, [row["terms"].get(heading) for row in rows])
    return columns


def _heading(heading: str, role: str) -> str:
    return f"{role}: {heading}" if is_reserved_heading(heading) else export_heading(heading, role)


def _cell(row: PositionValues, name: str) -> CellValue:
    if name == "hedge":
        return "yes" if row[name] else "no"
    cell: CellValue = row[name] or row["currency"] if name.endswith("_currency") else row[name]
    return None if cell == "" else cell


def _merge(columns: dict[str, list[CellValue]], heading: str, cells: list[CellValue]) -> None:
    """A heading appears once, although two files may have written it in different cases."""
    same = next((name for name in columns if name.casefold() == heading.casefold()), None)
    if same is None:
        columns[heading] = cells
    elif any(
        old is not None and new not in (None, old) for old, new in zip(columns[same], cells, strict=True)
    ):
        _merge(columns, f"{heading} (as imported)", cells)
    else:
        columns[same] = [new if old is None else old for old, new in zip(columns[same], cells, strict=True)]


def _table(title: str, columns: Mapping[str, list[CellValue]]) -> Table:
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)))


def _location_label(row: PositionValues) -> str:
    if row["lot__code"]:
        return f"Auction {row['lot__auction__number']}, lot {row['lot__code']}"
    return "Sold directly" if row["sale"] else "Ported" if row["ported"] else "Unassigned"
