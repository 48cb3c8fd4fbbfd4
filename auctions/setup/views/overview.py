"""An auction's first page (the checklist, the monitor or the firm's own) and its polled header."""

from typing import Any

from django.http import Http404, HttpResponse
from django_htmx.http import HttpResponseClientRefresh

from auctions.bidding.views import portal
from auctions.committee.queries import announcement_topics, unconsulted_topics
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.labels import TOPIC_LABELS
from auctions.models import Auction, AuctionState
from auctions.notices import texts
from auctions.pages import render_auction_page
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.parties.queries import parties
from auctions.parties.views.parties import decisions_context
from auctions.setup.queries import checklist
from auctions.setup.queries.monitor import last_reminded_at, submissions_by_period
from auctions.setup.queries.specifications import published_options
from auctions.setup.views.monitor_chart import submissions_chart
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest

_SHORT_FIRMS_NAMED = 7


@auction_view(*Role, before_admission=True)
def overview(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    if ctx.party:
        return portal.overview(request, ctx)
    if ctx.state == AuctionState.DRAFT and request.user.is_manager:
        return _checklist_page(request, ctx)
    return render_auction_page(
        request,
        ctx,
        "auctions/setup/overview.html",
        reloads=True,
        circular=texts.circular(auction).body if auction.announced_at else "",
        **decisions_context(request, ctx, auction.decisions.all()),
        **_monitor_context(request, ctx),
    )


@auction_view(Role.MANAGER)
def monitor(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if not ctx.auction.announced_at:
        raise Http404
    return render_auction_page(request, ctx, "auctions/setup/monitor.html", **_monitor_context(request, ctx))


def _checklist_page(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    sync_parties_with_register(auction)
    checks = checklist.announcement_checks(auction, ctx.now)
    topics = unconsulted_topics(auction, announcement_topics(auction))
    return render_auction_page(
        request,
        ctx,
        "auctions/setup/draft.html",
        checks=checks,
        options=published_options(auction),
        is_blocked=bool(checklist.blocking_problems(checks)),
        unconsulted={topic: TOPIC_LABELS[topic] for topic in topics},
    )


def _monitor_context(request: AuthenticatedRequest, ctx: AuctionContext) -> dict[str, Any]:
    auction = ctx.auction
    if not (request.user.can_read_register and auction.announced_at):
        return {}
    turnout, periods = parties.submission_counts(auction), submissions_by_period(auction, ctx.now)
    return {
        "turnout": turnout,
        "over_time": submissions_chart(periods, turnout.parties) if periods[0].has_begun else None,
        "reminded_at": last_reminded_at(auction),
        "short_firms": parties.monitor_rows(auction).exclude(short_on=[])[:_SHORT_FIRMS_NAMED],
        "lots": list(auction.lots.filter(withdrawn_at=None)),
        "waiting": parties.pending_requests(Auction.objects.filter(pk=auction.pk)),
        "rows": paginate(
            request, parties.monitor_rows(auction), search=["name", "code"], sorts=["name", "submitted_at"]
        ),
    }


@auction_view(*Role, before_admission=True)
def header_status(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    """The header, polled. A page with nothing typed in it asks to be reloaded when the state moves on."""
    if request.GET.get("reload_after", ctx.state) != ctx.state:
        return HttpResponseClientRefresh()
    return render_auction_page(
        request, ctx, "auctions/parts/status.html", reloads="reload_after" in request.GET
    )
