"""Which auctions are too large to work on inside a request. At these sizes each step takes about a second."""

from django.db.models import Count, Sum

from auctions.models import Auction, Position
from auctions.rules.case_format import CaseData

LARGE_CASE = 50_000
"""Bids, and one more for each party on each lot."""
LARGE_ALLOCATION = 5_000_000
"""Positions times parties. Each position counts as at least `_LEAST_PARTIES`, for the work of reading it."""
_LEAST_PARTIES = 100


def is_large(*, bids: int, parties: int, lots: int) -> bool:
    return bids + parties * lots > LARGE_CASE


def is_large_case(case: CaseData) -> bool:
    parties = len(case["members"]) + len(case.get("direct_customers", ()))
    return is_large(bids=len(case["bids"]), parties=parties, lots=len(case["lots"]))


def has_large_case(auction: Auction) -> bool:
    counts = auction.parties.filter(is_admitted=True).aggregate(
        bids=Sum("submission__bid_count", default=0), parties=Count("pk")
    )
    return is_large(**counts, lots=auction.lots.count())


def has_large_result(auction: Auction) -> bool:
    """Whether its release and its files are long work: they also cover every position of every winner."""
    positions, parties = Position.objects.filter(lot__auction=auction).count(), auction.parties.count()
    return positions * max(parties, _LEAST_PARTIES) > LARGE_ALLOCATION or has_large_case(auction)
