"""Notices: each person's inbox, and for the house, what it has sent."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions import preconditions
from auctions.context import Sight
from auctions.decorators import in_auction, to_undertaking
from auctions.notices import actions
from auctions.notices.queries import notices_for
from auctions.pages import auction_action, auction_page
from auctions.parties.actions.undertakings import note_viewing
from auctions.permissions import owes_undertaking
from auctions.setup.forms.lots import MessageForm
from dmsite.records import mail
from dmsite.sheets.writing import Table, Value
from dmsite.web.downloads import table_download
from dmsite.web.pages import posted
from dmsite.web.tables import listing
from members.models import Role
from members.people.queries import access_news
from members.permissions import Request, for_roles

READERS = (Role.MANAGER, Role.COMMITTEE, Role.TRADER, Role.VIEWER)


@for_roles(*READERS)
def inbox(request: Request) -> HttpResponse:
    rows = listing(
        request, notices_for(request.user), search=["subject"], sorts=["sent_at", "subject", "read_at"]
    )
    return render(
        request, "auctions/notices/inbox.html", {"rows": rows, "news": access_news(request.user)[:10]}
    )


@for_roles(*READERS)
def notice(request: Request, notice_id: int) -> HttpResponse:
    notice = get_object_or_404(notices_for(request.user), pk=notice_id)
    default = notice.auction.default
    if owes_undertaking(request.user, default):
        return to_undertaking(request, default)
    actions.mark_read(notice, by=request.user)
    if notice.party:
        note_viewing(notice.party, by=request.user, what=f"Notice {notice.pk}: {notice.subject}")
    return render(request, "auctions/notices/notice.html", {"notice": notice, "default": default})


@in_auction(Role.MANAGER, Role.AUDITOR)
def sent_notices(request: Request, sight: Sight, extension: str = "") -> HttpResponse:
    sent = sight.auction.notices.filter(party__isnull=False).select_related("party", "read_by")
    if extension:
        rows: list[list[Value]] = [
            [str(n.party), n.subject, n.sent_at, n.read_at, n.read_by.name if n.read_by else None, n.body]
            for n in sent
        ]
        headings = ["to", "subject", "sent", "first read", "read by", "text"]
        return table_download(Table(f"Notices, {sight.auction}", headings, rows), extension)
    page = listing(
        request,
        sent,
        search=["subject", "party__name"],
        sorts=["sent_at", "party__name", "subject", "read_at"],
    )
    return auction_page(
        request, sight, "auctions/notices/sent_notices.html", rows=page, failing=mail.failing()
    )


@in_auction(Role.MANAGER)
def send_message(request: Request, sight: Sight) -> HttpResponse:
    return auction_action(
        request,
        sight,
        MessageForm(posted(request)),
        partial(actions.send_message, sight.auction, by=request.user),
        gate=preconditions.message,
        title="Send a message to all participants",
        intro="Everyone gets it at the same moment, in their inbox.",
        submit="Send to everyone",
        done="The message has gone to every participant.",
        back=reverse("sent_notices", args=[sight.auction.pk]),
    )
