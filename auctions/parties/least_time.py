"""How much time a firm must have for a fair chance to bid. A drill runs on a short clock, and has no such rule."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from auctions.labels import format_duration
from auctions.models import Auction, AuctionState
from dmsite.db import clock

LEAST_TIME = timedelta(minutes=15)
"""From the opening, and from any change that calls for new bids, to the close."""

LEAST_TIME_FOR_MARGIN = timedelta(hours=1)
"""From a call for additional margin to the close."""


def is_too_late(auction: Auction, at: datetime, needed: timedelta = LEAST_TIME) -> bool:
    """Whether something that happens at this time leaves a firm less than it needs before the close."""
    if auction.default.is_drill or auction.state == AuctionState.DRAFT:
        return False
    return at + needed > auction.window[1]


def lacks_notice(auction: Auction, now: datetime) -> bool:
    """Whether a firm that first sees a lot now has less than the rulebook's notice of the opening."""
    if auction.state == AuctionState.DRAFT:
        return False
    notice = timedelta(0) if auction.default.is_drill else auction.rulebook.min_notice
    return now + notice > auction.window[0] or now >= auction.window[0]


def earliest_fair_close(since: datetime) -> datetime:
    """On a whole minute, as times are published."""
    return (since + LEAST_TIME + timedelta(minutes=1, microseconds=-1)).replace(second=0, microsecond=0)


def short_window_errors(auction: Auction, now: datetime) -> Iterator[str]:
    opens_at = max(auction.window[0], now)
    if not auction.default.is_drill and auction.window[1] < opens_at + LEAST_TIME:
        yield (
            f"Firms get at least {format_duration(LEAST_TIME)} to bid, "
            f"so bidding cannot close before {clock.format_time(earliest_fair_close(opens_at))}."
        )
