"""Attaching the clearing house's own files to a lot. Once it is announced, each change is a new version [2.6]."""

from datetime import datetime
from hashlib import sha256

from django.db import transaction

from auctions.attachments.queries import TOO_LARGE, current_contents, why_attachments_are_fixed
from auctions.locks import lock_as_manager
from auctions.models import Attachment, Lot
from auctions.notices.kinds import NoticeKind
from auctions.parties.actions.late_changes import publish_with_time_to_bid
from dmsite.conf import limits
from dmsite.errors import Conflict, require
from dmsite.records import audit
from dmsite.sheets.writing import safe_file_name
from members.models import User

MAX_ATTACHMENTS = 20
"""In force on one lot."""


@transaction.atomic
def attach_file(
    lot: Lot, *, by: User, name: str, content: bytes, description: str = "", reason: str = ""
) -> Attachment:
    """A file with the name of one in force replaces it."""
    require(content, "The file is empty.", "file")
    require(len(content) <= limits.UPLOAD_BYTES, TOO_LARGE, "file")
    name, digest = safe_file_name(name), sha256(content).hexdigest()
    now = _lock_lot(lot, by, reason)
    attachment = Attachment(
        lot=lot,
        name=name,
        description=description,
        size=len(content),
        sha256=digest,
        lot_contents=current_contents(lot),
        added_in=lot.auction.version + 1,
    )
    in_force = {one.name.casefold(): one for one in lot.attachments.in_force()}
    if replaced := in_force.get(name.casefold()):
        if digest == replaced.sha256:
            attachment.description = description or replaced.description
        if _is_duplicate(attachment, replaced):
            raise Conflict(f"“{replaced.name}” is already attached, with the same content.")
        _retire(replaced)
    else:
        require(len(in_force) < MAX_ATTACHMENTS, f"A lot has at most {MAX_ATTACHMENTS} attachments.", "file")
    attachment.encrypt(content)
    attachment.save()
    audit.record(
        "attachment.added", lot.auction, by=by, lot=lot.code, file=name, sha256=digest, reason=reason
    )
    _publish(lot, now, f"“{name}” is {'replaced' if replaced else 'added'} (SHA-256 {digest})", reason, by)
    return attachment


@transaction.atomic
def remove_attachment(attachment: Attachment, *, by: User, reason: str = "") -> None:
    lot, name, digest = attachment.lot, attachment.name, attachment.sha256
    now = _lock_lot(lot, by, reason)
    if not (current := lot.attachments.in_force().filter(pk=attachment.pk).first()):
        raise Conflict(f"“{name}” has already been removed or replaced.")
    _retire(current)
    audit.record(
        "attachment.removed", lot.auction, by=by, lot=lot.code, file=name, sha256=digest, reason=reason
    )
    _publish(lot, now, f"“{name}” is withdrawn", reason, by)


def _lock_lot(lot: Lot, by: User, reason: str) -> datetime:
    auction = lot.auction
    # The precondition depends on the lot, which can be trusted only once the auction is locked.
    now = lock_as_manager(auction, lambda _auction, _now: "", by=by)
    if not auction.lots.filter(pk=lot.pk).exists():
        raise Conflict(f"Lot {lot.code} has been removed.")
    lot.refresh_from_db()
    lot.auction = auction
    if closed := why_attachments_are_fixed(lot, now):
        raise Conflict(closed)
    require(reason or not auction.announced_at, "Say why, for the participants.", "reason")
    return now


def _is_duplicate(new: Attachment, old: Attachment) -> bool:
    """The same file on a lot that has changed is no repeat: it confirms that the file still holds."""
    same = ("name", "sha256", "description", "lot_contents")
    return all(getattr(new, name) == getattr(old, name) for name in same) and not old.predates_contracts


def _retire(attachment: Attachment) -> None:
    """What was published stays, for its versions. What no bidder could see is deleted."""
    auction = attachment.lot.auction
    if auction.announced_at:
        attachment.removed_in = auction.version + 1
        attachment.save(update_fields=["removed_in"])
    else:
        attachment.delete()


def _publish(lot: Lot, now: datetime, change: str, reason: str, by: User) -> None:
    if lot.auction.announced_at:
        changes = [f"Lot {lot.code}. Attachment {change}."]
        publish_with_time_to_bid(
            lot, now, by=by, kind=NoticeKind.ATTACHMENTS_CHANGED, reason=reason, changes=changes
        )
