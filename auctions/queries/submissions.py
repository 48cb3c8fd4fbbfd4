"""Whether the portal would take a submission."""

import re
from collections.abc import Iterator

from auctions.bids import BidData, shape_bids
from auctions.book import Book
from auctions.case import bidding_terms
from auctions.models import Party
from auctions.rules import check_submission
from auctions.rules.case_format import BidAccount
from dmsite.faults import Fault, refuse_any

_PLACE = re.compile(r"^bids\[(\d+)\]")


def accounts_of(party: Party) -> list[BidAccount]:
    """The accounts that it may bid for, the usual one first [ICC 3.5; ICEU 2.3]."""
    own: list[BidAccount] = ["house", "customer"] if party.is_member else ["customer"]
    return [*own, "sponsored"] if party.auction.rulebook.sponsored_principals else own


def checked_bids(party: Party, sent: object, book: Book | None = None) -> list[BidData]:
    """The bids as they would be stored. Raises Refused with every fault, each at `bids[N].field`."""
    auction = party.auction
    book = book or Book(auction, auction.lots.all(), [party])
    accounts = accounts_of(party)
    bids, faults = shape_bids(sent, usual_account=accounts[0])
    for place, bid in list(bids.items()):
        if found := list(_not_on_offer(party, bid, book, accounts)):
            faults += [Fault(message, f"bids[{place}].{field}") for field, message in found]
            del bids[place]
    terms = {code: bidding_terms(lot) for code, lot in book.lots.items()}
    small = [
        code
        for code, lot in book.lots.items()
        if (term := book.terms.get((party.pk, lot.pk))) and term.may_bid_small
    ]
    places = list(bids)
    for fault in check_submission(auction.rulebook, terms, list(bids.values()), may_bid_small=small):
        faults.append(
            Fault(fault.message, _PLACE.sub(lambda found: f"bids[{places[int(found[1])]}]", fault.field))
        )
    refuse_any(faults)
    return list(bids.values())


def _not_on_offer(
    party: Party, bid: BidData, book: Book, accounts: list[BidAccount]
) -> Iterator[tuple[str, str]]:
    lot = book.lots.get(bid["lot"])
    if lot is None:
        yield "lot", f"This auction has no lot {bid['lot'][:40]!r}. Give a lot by its id."
    elif lot.withdrawn_at:
        yield "lot", f"Lot {lot.code} has been withdrawn."
    elif (term := book.terms.get((party.id, lot.id))) and term.barred:
        yield "lot", f"You are barred from lot {lot.code}."
    if bid["account"] not in accounts:
        yield "account", f"Here you cannot bid for a {bid['account']} account."
