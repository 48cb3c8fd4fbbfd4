"""A lot's attachments: adding, removing and downloading."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import gates
from auctions.actions import attachments
from auctions.documents.attachments import download_attachment
from auctions.forms.attachments import AttachmentChangeForm, AttachmentForm
from auctions.models import Lot
from auctions.queries.attachments import attachments_of, why_attachments_are_fixed
from auctions.queries.sight import Sight
from auctions.views.doors import auction_action, in_auction
from dmsite.pages import posted
from members.access import Request
from members.models import Role


@in_auction(*Role)
def download(request: Request, sight: Sight, attachment_id: int) -> HttpResponse:
    return download_attachment(sight, attachment_id)


@in_auction(Role.MANAGER)
def attach_file(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    auction = sight.auction
    lot = get_object_or_404(auction.lots, pk=lot_id)
    data = posted(request)
    return auction_action(
        request,
        sight,
        AttachmentForm(data, None if data is None else request.FILES, auction=auction),
        partial(attachments.attach_file, lot, by=request.user),
        gate=gates.correct,
        closed=why_attachments_are_fixed(lot, sight.now),
        title=f"Attach a file to lot {lot.code}",
        intro="Every participant is told at once and can download it. It cannot be taken back from this version."
        if auction.announced_at
        else "Participants can download it from the announcement on, under their duty of confidentiality.",
        submit="Attach it, and tell everyone" if auction.announced_at else "Attach the file",
        done="The file is attached.",
        back=_page_of(lot),
    )


@in_auction(Role.MANAGER)
def remove_attachment(request: Request, sight: Sight, attachment_id: int) -> HttpResponse:
    auction = sight.auction
    attachment = get_object_or_404(attachments_of(auction).defer("sealed"), pk=attachment_id)
    lot = attachment.lot
    gone = f"“{attachment}” has already been removed or replaced." if attachment.removed_in else ""
    return auction_action(
        request,
        sight,
        AttachmentChangeForm(posted(request), auction=auction),
        partial(attachments.remove_attachment, attachment, by=request.user),
        gate=gates.correct,
        closed=gone or why_attachments_are_fixed(lot, sight.now),
        title=f"Remove “{attachment}” from lot {lot.code}",
        intro="Every participant is told. It can still be downloaded from the versions that had it."
        if auction.announced_at
        else "No bidder has seen it, so it is deleted.",
        submit="Remove the file",
        danger=True,
        done="The file is removed.",
        back=_page_of(lot),
    )


def _page_of(lot: Lot) -> str:
    return reverse("lot", args=[lot.auction_id, lot.pk]) + "#attachments"
