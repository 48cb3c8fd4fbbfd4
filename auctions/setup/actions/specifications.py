"""Each version of the specifications is kept, and everyone is told what changed at the same moment [2.6]."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Count

from auctions.attachments.queries import published_attachments
from auctions.labels import LOT_FIELD_LABELS
from auctions.models import Auction, Lot
from auctions.notices.actions import notify_all
from dmsite import money
from dmsite.db import clock

_AUCTION_FIELDS = {"opens_at": "Opening", "closes_at": "Close", "circular": "Circular"}


def publish_specifications(
    auction: Auction, now: datetime, *, reason: str = "", also: Sequence[str] = ()
) -> list[str]:
    """Keep a new version, if anything that participants see has changed. Returns the changes in words."""
    last = auction.specifications.last()
    content = _content(auction)
    changes = [*also, *_differences(last.content, content)] if last else []
    if changes or not last:
        auction.version += 1
        auction.save(update_fields=["version"])
        auction.specifications.create(
            version=auction.version, content=content, changes=changes, reason=reason, published_at=now
        )
    return changes


def publish_changes(
    auction: Auction, now: datetime, *, subject: str, reason: str, also: Sequence[str] = ()
) -> None:
    if changes := publish_specifications(auction, now, reason=reason, also=also):
        paragraphs = [
            "\n".join(changes),
            f"Reason: {reason}",
            f"The specifications are now at version {auction.version}.",
        ]
        notify_all(auction, "changed", subject, "\n\n".join(paragraphs))


def _content(auction: Auction) -> dict[str, Any]:
    """In the words that participants read, so that a version shows the same for ever."""
    opens_at, closes_at = auction.window
    lots = auction.lots.annotate(position_count=Count("positions")).order_by("pk")
    return {
        "opens_at": clock.format_time(opens_at),
        "closes_at": clock.format_time(closes_at),
        "circular": auction.circular,
        "lots": [_lot_content(lot, lot.position_count, auction.default.currency) for lot in lots],
    }


def _lot_content(lot: Lot, position_count: int, currency: str) -> dict[str, Any]:
    return {
        "id": lot.code,
        "withdrawn": bool(lot.withdrawn_at),
        "name": lot.name,
        "criteria": lot.criteria,
        "positions": f"{position_count:,}",
        "group": lot.group,
        "currency": lot.currency,
        "trade_date": f"{lot.trade_date.day} {lot.trade_date:%b %Y}"
        if lot.trade_date
        else "The day of the result",
        "min_size": money.format_percent(lot.min_size) if lot.min_size else "",
        "max_bids": f"{lot.max_bids:,}" if lot.max_bids else "",
        "margin": money.format_money(lot.margin, currency)
        if lot.discloses_margin and lot.margin
        else "Not disclosed",
        "juniorization": "Applies"
        if lot.juniorization
        else "Switched off: every participant ranks as senior",
        "modifications": lot.modifications,
        "attachments": published_attachments(lot),
    }


def _differences(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    yield from _changed_fields("", _AUCTION_FIELDS, old, new)
    for was, now in zip(old["lots"], new["lots"], strict=True):
        if now["withdrawn"] and not was["withdrawn"]:
            yield f"Lot {now['id']} is withdrawn. Bids on it lapse, and it has no requirement."
        yield from _changed_fields(f"Lot {now['id']}. ", LOT_FIELD_LABELS, was, now)


def _changed_fields(
    prefix: str, labels: dict[str, str], old: dict[str, Any], new: dict[str, Any]
) -> Iterator[str]:
    for name, label in labels.items():
        if old.get(name) != new[name]:
            yield f"{prefix}{label}: {new[name] or 'none'} (was {old.get(name) or 'none'})."
