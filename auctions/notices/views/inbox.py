"""Notices: each person's inbox, and for the clearing house, what it has sent."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions import preconditions
from auctions.context import AuctionContext
from auctions.decorators import auction_view, redirect_to_undertaking
from auctions.notices import actions
from auctions.notices.queries import inbox_of, notices_for
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.actions.undertakings import record_viewing
from auctions.parties.queries.barred_lots import readable_body
from auctions.permissions import needs_undertaking
from auctions.setup.forms.lots import MessageForm
from dmsite.records import mail
from dmsite.sheets.writing import CellValue, Table
from dmsite.web.downloads import table_download
from dmsite.web.pages import post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.people.queries import access_news
from members.permissions import AuthenticatedRequest, role_required

INBOX_ROLES = (Role.MANAGER, Role.COMMITTEE, Role.TRADER, Role.VIEWER)


@role_required(*INBOX_ROLES)
def inbox(request: AuthenticatedRequest) -> HttpResponse:
    rows = paginate(
        request, inbox_of(request.user), search=["subject"], sorts=["sent_at", "subject", "read_at"]
    )
    return render(
        request, "auctions/notices/inbox.html", {"rows": rows, "news": access_news(request.user)[:10]}
    )


@role_required(*INBOX_ROLES)
def notice_detail(request: AuthenticatedRequest, notice_id: int) -> HttpResponse:
    notice = get_object_or_404(notices_for(request.user), pk=notice_id)
    default = notice.auction.default if notice.auction else notice.default
    if notice.auction and needs_undertaking(request.user, notice.auction.default):
        return redirect_to_undertaking(request, notice.auction.default)
    actions.mark_read(notice, by=request.user)
    if notice.party:
        record_viewing(notice.party, by=request.user, what=f"Notice {notice.pk}: {notice.subject}")
    return render(
        request,
        "auctions/notices/notice.html",
        {"notice": notice, "body": readable_body(notice), "default": default},
    )


@auction_view(Role.MANAGER, Role.AUDITOR)
def sent_notices(request: AuthenticatedRequest, ctx: AuctionContext, extension: str = "") -> HttpResponse:
    sent = ctx.auction.notices.filter(party__isnull=False).select_related("party", "read_by")
    if extension:
        rows: list[list[CellValue]] = [
            [str(n.party), n.subject, n.sent_at, n.read_at, n.read_by.name if n.read_by else None, n.body]
            for n in sent
        ]
        headings = ["to", "subject", "sent", "first read", "read by", "text"]
        return table_download(Table(f"Notices, {ctx.auction}", headings, rows), extension)
    page = paginate(
        request,
        sent,
        search=["subject", "party__name"],
        sorts=["sent_at", "party__name", "subject", "read_at"],
    )
    return render_auction_page(
        request, ctx, "auctions/notices/sent_notices.html", rows=page, failing=mail.count_failing()
    )


@auction_view(Role.MANAGER)
def send_message(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return auction_action_page(
        request,
        ctx,
        MessageForm(post_data(request)),
        partial(actions.send_message, ctx.auction, by=request.user),
        precondition=preconditions.message,
        title="Send a message to all participants",
        intro="Everyone gets it at the same moment, in their inbox.",
        submit="Send to everyone",
        done="The message has gone to every participant.",
        back=reverse("sent_notices", args=[ctx.auction.pk]),
    )
