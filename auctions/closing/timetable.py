"""Moving the close of an announced auction."""

from collections.abc import Sequence
from datetime import datetime

from auctions.models import Auction, AuctionState
from auctions.notices.kinds import NoticeKind
from auctions.setup.actions.specifications import publish_changes
from dmsite.errors import Conflict
from dmsite.records import audit
from members.models import User


def move_close(
    auction: Auction,
    until: datetime,
    *,
    by: User,
    now: datetime,
    reason: str,
    kind: NoticeKind = NoticeKind.CLOSE_POSTPONED,
    other_changes: Sequence[str] = (),
) -> None:
    """Move the close later, and tell every party in one notice with any other unpublished change.

    The caller has locked the auction, and has checked `until` against `preconditions.latest_close`.
    """
    if auction.state not in (AuctionState.ANNOUNCED, AuctionState.OPEN):
        raise Conflict("The close cannot be moved once the bids have been opened.")
    auction.closes_at, auction.reminded_at, auction.held_at = until, None, None
    auction.save(update_fields=["closes_at", "reminded_at", "held_at"])
    audit.record("close.postponed", auction, by=by, until=until, reason=reason)
    publish_changes(auction, now, kind=kind, reason=reason, other_changes=other_changes)
