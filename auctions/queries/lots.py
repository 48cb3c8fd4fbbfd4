"""What a lot's page may show of its positions."""

from auctions.files import positions_table
from auctions.models import Lot
from dmsite.sheets.writing import Table

# Margins and marks would give away the house's own figures for the lot.
BIDDERS_COLUMNS = ("contract", "description", "quantity", "currency", "group")
HOUSE_COLUMNS = (*BIDDERS_COLUMNS, "offset_set", "margin", "mark", "hedge")


def lot_positions_table(lot: Lot, *, for_house: bool) -> Table:
    title = f"Positions, lot {lot.code}, {lot.auction}"
    if not for_house:
        return Table(title, BIDDERS_COLUMNS, list(lot.positions.values_list(*BIDDERS_COLUMNS)))
    table = positions_table(list(lot.positions.values(*HOUSE_COLUMNS)))
    return Table(title, table.headings, table.rows)
