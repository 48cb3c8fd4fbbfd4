"""Finding positions by where they are and by any column, an imported file's further columns included."""

from typing import Any

from django.db import connection
from django.db.models import Case, F, Q, QuerySet, TextField, Value, When
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from auctions.files.positions import COLUMNS, positions_table
from auctions.models import Default, Position, State
from auctions.queries.positions import left_to_sell, movable, unassigned
from dmsite.sheets.writing import Table

ID_HEADING, PLACE_HEADING = "dms_row", "dms_where"
"""The export's own columns. By the first, an import knows which part of a split position a row is."""

PLACES = {
    "left": "Left to sell",
    "movable": "Not yet announced",
    "unassigned": "Unassigned",
    "sold": "Sold directly",
    "auctioned": "Auctioned",
    "all": "Everything",
}
_OWN_COLUMNS = {
    "group": "Liquidity group",
    "currency": "Currency",
    "offset_set": "Offset set",
    "contract": "Contract",
    "description": "Description",
    "hedge": "Hedge",
}
_EXTRA = "extra:"
_TABLE = Position._meta.db_table


def placed(default: Default, where: str) -> QuerySet[Position]:
    """`where` is one of `PLACES`, or a lot's primary key."""
    positions = default.positions
    match where:
        case "left":
            return left_to_sell(default)
        case "movable":
            return movable(default)
        case "unassigned":
            return unassigned(default)
        case "sold":
            return positions.exclude(sale=None)
        case "auctioned":
            return positions.filter(lot__auction__state=State.RELEASED, lot__withdrawn_at=None)
        case "all":
            # All that an abandoned or withdrawn lot held has come back as other rows.
            return positions.exclude(
                Q(lot__auction__state=State.ABANDONED) | Q(lot__withdrawn_at__isnull=False)
            )
    return positions.filter(lot=int(where))


def extra_headings(default: Default) -> list[str]:
    keys = "json_each(extras)" if connection.vendor == "sqlite" else "jsonb_each(extras)"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT DISTINCT key FROM {_TABLE}, {keys} WHERE default_id = %s", [default.pk])
        return sorted(heading for (heading,) in cursor.fetchall())


def column_choices(default: Default) -> dict[str, str]:
    return _OWN_COLUMNS | {f"{_EXTRA}{heading}": heading for heading in extra_headings(default)}


def cell_of(column: str) -> Any:
    """An expression for the text in one of `column_choices`."""
    if column == "hedge":
        return Case(When(hedge=True, then=Value("yes")), default=Value("no"), output_field=TextField())
    if column in _OWN_COLUMNS:
        return F(column)
    # Django's own key lookup would take a heading such as 2027 for an index.
    sqlite = "SELECT value FROM json_each(extras) WHERE key = %s"
    lookup = RawSQL(
        sqlite if connection.vendor == "sqlite" else "extras ->> %s::text", [column.removeprefix(_EXTRA)]
    )
    return Coalesce(lookup, Value(""), output_field=TextField())


def export_table(default: Default, positions: QuerySet[Position]) -> Table:
    """The file that an import reads, with the further columns and where each position is."""
    extras = extra_headings(default)
    names = [
        *(column.name for column in COLUMNS),
        "extras",
        "pk",
        "sale",
        "lot__auction__number",
        "lot__code",
    ]
    found = list(positions.values(*names))
    table = positions_table(found)
    rows = [
        [*cells, *map(row["extras"].get, extras), _place_of(row), str(row["pk"])]
        for cells, row in zip(table.rows, found, strict=True)
    ]
    return Table(table.title, [*table.headings, *extras, PLACE_HEADING, ID_HEADING], rows)


def _place_of(row: dict[str, Any]) -> str:
    if row["lot__code"]:
        return f"Auction {row['lot__auction__number']}, lot {row['lot__code']}"
    return "Sold directly" if row["sale"] else "Unassigned"
