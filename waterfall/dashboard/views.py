from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from auctions.permissions import visible_auctions
from dmsite.db import clock
from dmsite.records import canonical
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest, role_required
from waterfall.dashboard.queries.attention import dashboard_items


@role_required(*Role)
def home(request: AuthenticatedRequest) -> HttpResponse:
    now = clock.now()
    rows = paginate(
        request,
        visible_auctions(request.user).order_by("-pk"),
        search=["default__defaulter_name"],
        sorts=["default__defaulter_name", "opens_at", "closes_at"],
        size=25,
    )
    auctions = [(auction, auction.state_at(now)) for auction in rows.page]
    items = dashboard_items(request.user, now)
    shown = canonical.digest([repr(items), [[auction.pk, state.value] for auction, state in auctions]])
    if "HX-Request" in request.headers and "shown" in request.GET:
        # People wait on this page, so it polls, and reloads when its content changes.
        return HttpResponse(status=204) if request.GET["shown"] == shown else HttpResponseClientRefresh()
    context = {"items": items, "rows": rows, "auctions": auctions, "now": now, "shown": shown}
    return render(request, "waterfall/dashboard/home.html", context)
