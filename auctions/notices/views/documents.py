"""The circular, the specifications and the requirement notices, as PDF."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.document_store import DocumentSpec, file_name, get_or_render
from auctions.models import Notice
from auctions.notices.documents import notice_document, specification_document
from auctions.notices.queries import printable_notices
from auctions.parties.actions.undertakings import record_viewing
from dmsite.web.downloads import file_download
from members.models import Role
from members.permissions import AuthenticatedRequest


def record_download(ctx: AuctionContext, title: str, extension: str) -> None:
    if ctx.party:
        record_viewing(ctx.party, by=ctx.user, what=f"{title} ({extension.upper()})")


def download_document(ctx: AuctionContext, issue: DocumentSpec) -> HttpResponse:
    record_download(ctx, issue.title, issue.extension)
    return file_download(get_or_render(issue), file_name(issue.auction, issue.title), issue.extension)


@auction_view(*Role)
def specifications(request: AuthenticatedRequest, ctx: AuctionContext, version: int) -> HttpResponse:
    published = get_object_or_404(ctx.auction.specifications, version=version)
    return download_document(ctx, specification_document(published, ctx.barred_lots()))


@auction_view(*Role)
def circular(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return _download_notice(ctx, printable_notices(ctx).filter(kind="circular").order_by("pk").first())


@auction_view(Role.TRADER, Role.VIEWER)
def requirement(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return _download_notice(ctx, printable_notices(ctx).filter(kind="requirement").order_by("pk").last())


@auction_view(*Role)
def notice(request: AuthenticatedRequest, ctx: AuctionContext, notice_id: int) -> HttpResponse:
    return _download_notice(ctx, printable_notices(ctx).filter(pk=notice_id).first())


def _download_notice(ctx: AuctionContext, found: Notice | None) -> HttpResponse:
    if found is None:
        raise Http404
    return download_document(ctx, notice_document(found))
