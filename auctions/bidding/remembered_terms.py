"""An auction's lots and terms as this process last read them, which saves each submission two queries.

They may be out of date. Whatever was checked against them is compared with the database under the auction's lock.
"""

from collections import defaultdict
from datetime import datetime
from functools import lru_cache

from auctions.book import BidBook, terms_on_bidding
from auctions.models import Lot, LotTerm, Party


def remembered_book(party: Party) -> BidBook:
    auction = party.auction
    lots, terms = _read(auction.pk, auction.announced_at, auction.version)
    return BidBook(auction, lots, [party], terms.get(party.pk, ()))


def forget_terms() -> None:
    _read.cache_clear()


@lru_cache(maxsize=16)
def _read(
    auction_id: int, _announced_at: datetime | None, _version: int
) -> tuple[list[Lot], dict[int, list[LotTerm]]]:
    by_party = defaultdict(list)
    for term in terms_on_bidding().filter(lot__auction=auction_id):
        by_party[term.party_id].append(term)
    return list(Lot.objects.filter(auction=auction_id)), by_party
