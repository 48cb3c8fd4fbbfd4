"""A lot's attachments: adding, removing and downloading."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.attachments import actions
from auctions.attachments.documents import download_attachment
from auctions.attachments.forms import AttachmentChangeForm, AttachmentForm
from auctions.attachments.queries import attachments_of, why_attachments_are_fixed
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import Lot
from auctions.pages import auction_action_page
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest


@auction_view(*Role)
def download(request: AuthenticatedRequest, ctx: AuctionContext, attachment_id: int) -> HttpResponse:
    return download_attachment(ctx, attachment_id)


@auction_view(Role.MANAGER)
def attach_file(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    auction = ctx.auction
    lot = get_object_or_404(auction.lots, pk=lot_id)
    data = post_data(request)
    return auction_action_page(
        request,
        ctx,
        AttachmentForm(data, None if data is None else request.FILES, auction=auction),
        partial(actions.attach_file, lot, by=request.user),
        precondition=preconditions.correct,
        closed=why_attachments_are_fixed(lot, ctx.now),
        title=f"Attach a file to lot {lot.code}",
        intro="Every participant is told at once and can download it. It cannot be taken back from this version."
        if auction.announced_at
        else "Participants can download it from the announcement on, under their duty of confidentiality.",
        submit="Attach it, and tell everyone" if auction.announced_at else "Attach the file",
        done="The file is attached.",
        back=_attachments_url(lot),
    )


@auction_view(Role.MANAGER)
def remove_attachment(request: AuthenticatedRequest, ctx: AuctionContext, attachment_id: int) -> HttpResponse:
    auction = ctx.auction
    attachment = get_object_or_404(attachments_of(auction).defer("sealed"), pk=attachment_id)
    lot = attachment.lot
    gone = f"“{attachment}” has already been removed or replaced." if attachment.removed_in else ""
    return auction_action_page(
        request,
        ctx,
        AttachmentChangeForm(post_data(request), auction=auction),
        partial(actions.remove_attachment, attachment, by=request.user),
        precondition=preconditions.correct,
        closed=gone or why_attachments_are_fixed(lot, ctx.now),
        title=f"Remove “{attachment}” from lot {lot.code}",
        intro="Every participant is told. It can still be downloaded from the versions that had it."
        if auction.announced_at
        else "No bidder has seen it, so it is deleted.",
        submit="Remove the file",
        danger=True,
        done="The file is removed.",
        back=_attachments_url(lot),
    )


def _attachments_url(lot: Lot) -> str:
    return reverse("lot", args=[lot.auction_id, lot.pk]) + "#attachments"
