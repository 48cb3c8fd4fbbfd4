from django.http import HttpResponse
from django_htmx.http import HttpResponseClientRefresh

from auctions.queries.sight import Sight
from auctions.views.doors import auction_page, in_auction
from members.access import Request
from members.models import Role


@in_auction(*Role, before_admission=True)
def status(request: Request, sight: Sight) -> HttpResponse:
    """The header, polled. A page with nothing typed in it asks to be reloaded when the state moves on."""
    if request.GET.get("reload_after", sight.state) != sight.state:
        return HttpResponseClientRefresh()
    return auction_page(request, sight, "auctions/parts/status.html", reloads="reload_after" in request.GET)
