from django.http import HttpResponse
from django.shortcuts import render

from auctions.queries.sight import visible_auctions
from dmsite import clock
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
    context = {"items": attention_for(request.user, now), "rows": rows, "auctions": auctions, "now": now}
    return render(request, "waterfall/home.html", context)
