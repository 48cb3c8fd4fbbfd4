"""A lot's attachments: which are in force, when they can change, and which may be out of date."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import TypedDict

from django.db.models import QuerySet

from auctions import preconditions
from auctions.models import Attachment, Auction, AuctionState, Lot
from auctions.portfolio.queries.positions import holdings
from auctions.rules.holdings import contents_digest
from dmsite.conf import limits

TOO_LARGE = f"This is over {limits.UPLOAD_BYTES // 2**20} MB, which is the most that can be attached."


class PublishedAttachment(TypedDict):
    """As a version of the specifications lists it."""

    id: int
    name: str
    description: str
    size: int
    sha256: str


def attachments_of(auction: Auction) -> QuerySet[Attachment]:
    """Those of earlier versions too."""
    return Attachment.objects.filter(lot__auction=auction)


def in_force_by_lot(auction: Auction) -> defaultdict[int, list[Attachment]]:
    by_lot = defaultdict(list)
    for attachment in Attachment.objects.in_force().filter(lot__auction=auction).select_related("lot"):
        by_lot[attachment.lot_id].append(attachment)
    return by_lot


def published_attachments(lot: Lot) -> list[PublishedAttachment]:
    return [
        PublishedAttachment(
            id=one.pk, name=one.name, description=one.description, size=one.size, sha256=one.sha256
        )
        for one in lot.attachments.in_force()
    ]


def why_attachments_are_fixed(lot: Lot, now: datetime) -> str:
    """They change until the opening [2.6]. A later withdrawal of contracts lets the clearing house update them."""
    if lot.withdrawn_at:
        return f"Lot {lot.code} has been withdrawn."
    is_open = lot.auction.state_at(now) == AuctionState.OPEN
    if is_open and lot.attachments.filter(added_in__lt=lot.changed_in_version).exists():
        opens_at = lot.auction.window[0]
        if lot.auction.specifications.filter(version=lot.changed_in_version, published_at__gte=opens_at):
            return ""
    return preconditions.correct(lot.auction, now)


def current_contents(lot: Lot) -> str:
    return contents_digest(holdings(lot.positions.all()))


def attachment_warnings(auction: Auction) -> Iterator[str]:
    """For a draft's checklist."""
    by_lot = in_force_by_lot(auction)
    for attached in by_lot.values():
        lot = attached[0].lot
        contents = current_contents(lot)
        if stale := [one for one in attached if one.lot_contents != contents]:
            yield (
                f"Lot {lot.code} has changed since you attached {_names(stale)}. "
                "Attach a current file, or the same one again if it still holds."
            )
    if auction.follows:
        earlier = in_force_by_lot(auction.follows)
        for lot in auction.lots.filter(follows__in=list(earlier)).exclude(pk__in=list(by_lot)):
            yield (
                f"Lot {lot.code} has no attachments. In auction {auction.follows.number} it had "
                f"{_names(earlier[lot.follows_id or 0])}, which described the lot as it was then."
            )


def _names(attachments: list[Attachment]) -> str:
    return ", ".join(f"“{one.name}”" for one in attachments)
