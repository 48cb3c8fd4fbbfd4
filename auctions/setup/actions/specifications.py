"""Publishing the specifications. Every version is kept, and all participants are notified at once [2.6]."""

from collections.abc import Sequence
from datetime import datetime

from django.utils import timezone

from auctions.models import Auction
from auctions.notices import texts
from auctions.notices.actions import notify_all
from auctions.notices.kinds import NoticeKind
from auctions.setup.queries.specifications import current_content, describe_changes


def publish_specifications(
    auction: Auction, now: datetime, *, reason: str = "", other_changes: Sequence[str] = ()
) -> list[str]:
    """Store a new version if anything that participants see has changed. Returns a line for each change."""
    _keep_trade_dates_after_close(auction)
    last = auction.specifications.last()
    content = current_content(auction)
    changes = [*other_changes, *describe_changes(last.content, content)] if last else []
    if changes or not last:
        auction.version += 1
        auction.save(update_fields=["version"])
        auction.specifications.create(
            version=auction.version, content=content, changes=changes, reason=reason, published_at=now
        )
    return changes


def _keep_trade_dates_after_close(auction: Auction) -> None:
    """Every move of the close is published, so a trade date that it overtakes moves in the same version."""
    day = timezone.localdate(auction.window[1])
    auction.lots.filter(trade_date__lt=day, withdrawn_at=None).update(trade_date=day)


def publish_changes(
    auction: Auction, now: datetime, *, kind: NoticeKind, reason: str, other_changes: Sequence[str] = ()
) -> None:
    if changes := publish_specifications(auction, now, reason=reason, other_changes=other_changes):
        notify_all(auction, texts.specifications_changed(kind, auction, changes, reason))
