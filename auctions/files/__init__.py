"""Files of positions and bids, in and out. Needs no settings or database."""

from auctions.files.bids import bids_table, read_bids
from auctions.files.excel_form import bid_form
from auctions.files.positions import positions_table, read_positions

__all__ = ["bid_form", "bids_table", "positions_table", "read_bids", "read_positions"]
