"""What a lot's page may show of its positions."""

from collections.abc import Iterable
from typing import Any

from django.db.models import F, Window
from django.db.models.functions import RowNumber

from auctions.files import positions_table
from auctions.models import Lot, Position
from dmsite.sheets.writing import Table

# Margins and marks would give away the house's own figures for the lot.
BIDDERS_COLUMNS = ("contract", "description", "quantity", "currency", "group")
HOUSE_COLUMNS = (*BIDDERS_COLUMNS, "offset_set", "margin", "mark", "hedge")


def positions_by_lot(
    lots: Iterable[Lot], *columns: str, most: int | None = None
) -> dict[Lot, list[tuple[Any, ...]]]:
    """These columns of each lot's positions, or of its first `most`, in one query."""
    by_pk = {lot.pk: lot for lot in lots}
    positions = Position.objects.filter(lot__in=list(by_pk))
    if most is not None:
        positions = positions.alias(place=Window(RowNumber(), partition_by=F("lot"), order_by="pk")).filter(
            place__lte=most
        )
    held: dict[Lot, list[tuple[Any, ...]]] = {lot: [] for lot in by_pk.values()}
    for row in positions.values_list("lot", *columns):
        held[by_pk[row[0]]].append(row[1:])
    return held


def lot_positions_table(lot: Lot, *, for_house: bool) -> Table:
    title = f"Positions, lot {lot.code}, {lot.auction}"
    if not for_house:
        return Table(title, BIDDERS_COLUMNS, list(lot.positions.values_list(*BIDDERS_COLUMNS)))
    table = positions_table(list(lot.positions.values(*HOUSE_COLUMNS)))
    return Table(title, table.headings, table.rows)
