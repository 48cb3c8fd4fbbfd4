"""Who pays, as plain exact Python: a case's JSON goes in and its result's JSON comes out."""

from waterfall.rules.book import ranked_book
from waterfall.rules.privacy import own_part
from waterfall.rules.readings import READINGS
from waterfall.rules.result import exact_shares, replay

__all__ = ["READINGS", "exact_shares", "own_part", "ranked_book", "replay"]
