"""Attachments as they reach a reader: the download, and their list in the printed specifications."""

from collections.abc import Iterator, Sequence

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions.attachments.queries import PublishedAttachment, attachments_of
from auctions.context import Sight
from auctions.parties.actions.undertakings import note_viewing
from dmsite.documents import pdf
from dmsite.web.downloads import opaque_download


def download_attachment(sight: Sight, attachment_id: int) -> HttpResponse:
    attachment = get_object_or_404(attachments_of(sight.auction), pk=attachment_id)
    if sight.party:
        what = f"Lot {attachment.lot.code}, attachment “{attachment}” of version {attachment.added_in}"
        note_viewing(sight.party, by=sight.user, what=what)
    mark = "DRILL " if sight.auction.default.is_drill else ""
    return opaque_download(attachment.content(), mark + attachment.name)


def attachment_blocks(lot_code: str, attachments: Sequence[PublishedAttachment]) -> Iterator[pdf.Block]:
    if attachments:
        yield pdf.heading(f"Attachments to lot {lot_code}", 2)
        yield pdf.aside("Download them from the lot's page in the portal. The digest identifies each file.")
        yield pdf.facts((one["name"], _details(one)) for one in attachments)


def _details(attachment: PublishedAttachment) -> str:
    lines = [
        attachment["description"],
        f"{attachment['size']:,} bytes, with the SHA-256",
        attachment["sha256"],
    ]
    return "\n".join(filter(None, lines))
