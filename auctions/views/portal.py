"""A firm's overview of an auction."""

from django.http import HttpResponse

from auctions import letters
from auctions.actions.customers import deposit_due
from auctions.actions.undertakings import note_viewing
from auctions.queries.own_bids import in_force, own_lots
from auctions.queries.sight import Sight
from auctions.views.doors import auction_page
from members.access import Request


def overview(request: Request, sight: Sight) -> HttpResponse:
    party = sight.own
    shared = {"reloads": True, "deposit_due": deposit_due(sight.auction)}
    if not party.is_admitted:
        note_viewing(party, by=request.user, what="The invitation and the auction's times")
        return auction_page(request, sight, "auctions/portal/admission.html", 200, **shared)
    note_viewing(party, by=request.user, what="The circular, the lots and the firm's requirements")
    lots = in_force(party, own_lots(party))
    return auction_page(
        request,
        sight,
        "auctions/portal/overview.html",
        200,
        lots=lots,
        short=[each for each in lots if each.costs_its_place],
        cost=letters.cost_of_falling_short(party),
        **shared,
    )
