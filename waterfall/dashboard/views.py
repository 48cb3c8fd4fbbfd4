from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from auctions.queries.sight import visible_auctions
from dmsite import canonical, clock
from dmsite.listing import listing
from members.access import Request, for_roles
from members.models import Role
from waterfall.queries.attention import attention_for


@for_roles(*Role)
def home(request: Request) -> HttpResponse:
    now = clock.now()
    rows = listing(
        request,
        visible_auctions(request.user).order_by("-pk"),
        search=["default__defaulter_name"],
        sorts=["default__defaulter_name", "opens_at", "closes_at"],
        size=25,
    )
    auctions = [(auction, auction.state_at(now)) for auction in rows.page]
    items = attention_for(request.user, now)
    shown = canonical.digest([repr(items), [[auction.pk, state.value] for auction, state in auctions]])
    if "HX-Request" in request.headers and "shown" in request.GET:
        # People wait on this page, so it polls, and reloads when its content changes.
        return HttpResponse(status=204) if request.GET["shown"] == shown else HttpResponseClientRefresh()
    context = {"items": items, "rows": rows, "auctions": auctions, "now": now, "shown": shown}
    return render(request, "waterfall/home.html", context)
