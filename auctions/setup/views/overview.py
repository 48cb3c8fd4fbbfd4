"""An auction's first page (the checklist, the monitor or the firm's own) and its polled header."""

from typing import Any

from django.http import Http404, HttpResponse
from django_htmx.http import HttpResponseClientRefresh

from auctions.bidding.views import portal
from auctions.committee.queries import announcement_topics, unconsulted
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.labels import TOPICS
from auctions.models import Auction, State
from auctions.notices import texts
from auctions.pages import auction_page
from auctions.parties.actions.register_sync import follow_register
from auctions.parties.queries import parties
from auctions.parties.views.parties import decisions_shown
from auctions.setup.queries import checklist
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request


@in_auction(*Role, before_admission=True)
def overview(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    if sight.party:
        return portal.overview(request, sight)
    if sight.state == State.DRAFT and request.user.is_manager:
        return _draft(request, sight)
    return auction_page(
        request,
        sight,
        "auctions/setup/overview.html",
        reloads=True,
        circular=texts.circular(auction, auction.lots.all()) if auction.announced_at else "",
        **decisions_shown(request, sight, auction.decisions.all()),
        **_monitor(request, sight),
    )


@in_auction(Role.MANAGER)
def monitor(request: Request, sight: Sight) -> HttpResponse:
    if not sight.auction.announced_at:
        raise Http404
    return auction_page(request, sight, "auctions/setup/monitor.html", **_monitor(request, sight))


def _draft(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    follow_register(auction)
    checks = checklist.announcement_checks(auction, sight.now)
    topics = unconsulted(auction, announcement_topics(auction))
    return auction_page(
        request,
        sight,
        "auctions/setup/draft.html",
        checks=checks,
        is_blocked=bool(checklist.blockers(checks)),
        unconsulted={topic: TOPICS[topic] for topic in topics},
    )


def _monitor(request: Request, sight: Sight) -> dict[str, Any]:
    auction = sight.auction
    if not (request.user.reads_register and auction.announced_at):
        return {}
    return {
        "turnout": parties.turnout(auction),
        "lots": list(auction.lots.filter(withdrawn_at=None)),
        "waiting": parties.waiting_requests(Auction.objects.filter(pk=auction.pk), sight.now),
        "rows": listing(
            request, parties.monitored(auction), search=["name", "code"], sorts=["name", "submitted_at"]
        ),
    }


@in_auction(*Role, before_admission=True)
def status(request: Request, sight: Sight) -> HttpResponse:
    """The header, polled. A page with nothing typed in it asks to be reloaded when the state moves on."""
    if request.GET.get("reload_after", sight.state) != sight.state:
        return HttpResponseClientRefresh()
    return auction_page(request, sight, "auctions/parts/status.html", reloads="reload_after" in request.GET)
