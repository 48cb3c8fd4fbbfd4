"""Which of a case's bids the portal accepts, and the order in which they are submitted."""

import re
from collections import defaultdict
from collections.abc import Iterable

from auctions.bidding.queries import validate_bids
from auctions.book import BidBook
from auctions.models import Party
from auctions.rules import VOID_REASONS
from auctions.rules.case_format import CaseBid, CaseData
from auctions.rules.case_reader import read_case
from auctions.rules.validity import void_bids
from dmsite.conf import limits
from dmsite.errors import Refused
from waterfall.drills.case_rows import decimal_field

SkippedBids = dict[str, str]
"""The reason for skipping each bid, by its id in the case."""

_BID_PATH = re.compile(r"bids\[(\d+)\]\.?(.*)")


def void_case_bids(case: CaseData) -> SkippedBids:
    """Raises Refused for a bad case. Leaving all of these out changes nothing in the result."""
    read, groups = read_case(case), defaultdict(list)
    for bid in read.bids:
        groups[bid.bidder, bid.lot].append(bid)
    return {
        bid_id: VOID_REASONS[reason]
        for (_, lot), bids in groups.items()
        for bid_id, reason in void_bids(read.rulebook, read.lots[lot], bids).items()
        if reason != "invalidated"
    }


def as_submission(bids: Iterable[CaseBid]) -> list[dict[str, object]]:
    return [
        {
            name: decimal_field(bid, name) if name in ("size", "price", "cash") else value
            for name, value in bid.items()
            if name not in ("id", "bidder", "ruling")
        }
        for bid in bids
    ]


def split_acceptable(party: Party, bids: list[CaseBid], book: BidBook) -> tuple[list[CaseBid], SkippedBids]:
    limit = limits.BIDS_IN_SUBMISSION
    left_out = {bid["id"]: f"A submission holds at most {limit:,} bids." for bid in bids[limit:]}
    while True:
        bids = [bid for bid in bids if bid["id"] not in left_out]
        try:
            validate_bids(party, as_submission(bids), book)
        except Refused as refusal:
            left_out |= _refused_bids(bids, refusal)
        else:
            return _keep_tie_order(bids), left_out


def _refused_bids(bids: list[CaseBid], refusal: Refused) -> SkippedBids:
    """If bids exceed a limit together, one that the case invalidates anyway is skipped first."""
    found = {}
    for error in refusal.errors:
        if not (place := _BID_PATH.fullmatch(error.field)):
            raise refusal
        bid = bids[int(place[1])]
        invalidated = [
            each for each in bids if each["lot"] == bid["lot"] and each.get("ruling") == "invalidated"
        ]
        if invalidated and bid not in invalidated and place[2] in ("lot", "size", "all_or_nothing"):
            bid = invalidated[-1]
        found[bid["id"]] = f"{place[2]}: {error.message}"
    return found


def _keep_tie_order(bids: list[CaseBid]) -> list[CaseBid]:
    """An odd cent goes to the id that sorts first, so equal bids take new ids that sort as their old ones."""
    places = defaultdict(list)
    for place, bid in enumerate(bids):
        places[bid["lot"], decimal_field(bid, "size")].append(place)
    ordered = list(bids)
    for equals in places.values():
        by_old_id = sorted((bids[place] for place in equals), key=lambda bid: bid["id"])
        for place, bid in zip(sorted(equals, key=lambda place: str(place + 1)), by_old_id, strict=True):
            ordered[place] = bid
    return ordered
