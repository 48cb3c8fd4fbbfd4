"""Attachments as they reach a reader: the download, and their list in the printed specifications."""

from collections.abc import Iterator, Sequence

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions.attachments.queries import PublishedAttachment, attachments_of
from auctions.context import AuctionContext
from auctions.parties.actions.undertakings import record_viewing
from dmsite.documents import pdf
from dmsite.web.downloads import untrusted_file_download


def download_attachment(ctx: AuctionContext, attachment_id: int) -> HttpResponse:
    attachment = get_object_or_404(attachments_of(ctx.auction), pk=attachment_id)
    ctx.require_readable(attachment.lot)
    if ctx.party:
        what = f"Lot {attachment.lot.code}, attachment “{attachment}” of version {attachment.added_in}"
        record_viewing(ctx.party, by=ctx.user, what=what)
    mark = "DRILL " if ctx.auction.default.is_drill else ""
    return untrusted_file_download(attachment.decrypt_content(), mark + attachment.name)


def attachment_blocks(lot_code: str, attachments: Sequence[PublishedAttachment]) -> Iterator[pdf.Block]:
    if attachments:
        yield pdf.heading(f"Attachments to lot {lot_code}", 2)
        yield pdf.small_print(
            "Download them from the lot's page in the portal. The digest identifies each file."
        )
        yield pdf.labelled_values((one["name"], _details(one)) for one in attachments)


def _details(attachment: PublishedAttachment) -> str:
    lines = [
        attachment["description"],
        f"{attachment['size']:,} bytes, with the SHA-256",
        attachment["sha256"],
    ]
    return "\n".join(filter(None, lines))
