"""Each attachment is the file that the specifications and the audit log say it is."""

from hashlib import sha256

from auctions.attachments.queries import attachments_of
from auctions.models import Auction
from dmsite.models import AuditEntry
from dmsite.records.audit import subject_key
from waterfall.verification.errors import check, entry_details, guard_unreadable


def check_attachments(auction: Auction) -> None:
    entries = map(
        entry_details, AuditEntry.objects.filter(subject=subject_key(auction), action="attachment.added")
    )
    logged = {(entry["lot"], entry["file"], entry["sha256"]) for entry in entries}
    stored = {}
    for attachment in attachments_of(auction).select_related("lot__auction").iterator(chunk_size=1):
        what = f"Attachment {attachment.pk} of auction {auction.pk}"
        with guard_unreadable(what):
            stored[attachment.pk] = digest = sha256(attachment.decrypt_content()).hexdigest()
            check(
                digest == attachment.sha256 and (attachment.lot.code, attachment.name, digest) in logged,
                f"{what} is not the file that the audit log records.",
            )
    for version in auction.specifications.all():
        for lot in version.content["lots"]:
            for listed in lot.get("attachments", []):
                check(
                    stored.get(listed["id"]) == listed["sha256"],
                    f"Attachment {listed['id']} of auction {auction.pk} is missing, or is not the file "
                    f"that version {version.version} of the specifications lists.",
                )
