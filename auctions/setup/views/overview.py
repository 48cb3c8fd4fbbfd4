"""An auction's first page: the checklist of a draft, the live monitor, or the firm's own."""

from typing import Any

from django.http import Http404, HttpResponse

from auctions import letters
from auctions.actions.snapshot import follow_register
from auctions.models import Auction, State
from auctions.queries import checklist, parties
from auctions.queries.committee import announcement_topics, unconsulted
from auctions.queries.sight import Sight
from auctions.views import portal
from auctions.views.doors import auction_page, in_auction
from auctions.views.parties import decisions_shown
from auctions.wording import TOPICS
from dmsite.listing import listing
from members.access import Request
from members.models import Role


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
        "auctions/console/overview.html",
        reloads=True,
        circular=letters.circular(auction, auction.lots.all()) if auction.announced_at else "",
        **decisions_shown(request, sight, auction.decisions.all()),
        **_monitor(request, sight),
    )


@in_auction(Role.MANAGER)
def monitor(request: Request, sight: Sight) -> HttpResponse:
    if not sight.auction.announced_at:
        raise Http404
    return auction_page(request, sight, "auctions/console/monitor.html", **_monitor(request, sight))


def _draft(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    follow_register(auction)
    checks = checklist.announcement_checks(auction, sight.now)
    topics = unconsulted(auction, announcement_topics(auction))
    return auction_page(
        request,
        sight,
        "auctions/console/draft.html",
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
