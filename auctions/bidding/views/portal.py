"""A firm's overview of an auction, the story of each requirement, and its insider list."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions import preconditions
from auctions.bidding.queries import in_force, own_lots
from auctions.case import build_case
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.models import Standing
from auctions.notices import texts
from auctions.pages import auction_page
from auctions.parties.actions.customers import deposit_due
from auctions.parties.actions.undertakings import note_viewing
from auctions.parties.queries.requests import insider_list
from auctions.rules import explain_requirement
from dmsite.web.downloads import table_download
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request


def overview(request: Request, sight: Sight) -> HttpResponse:
    party = sight.own
    shared = {"reloads": True, "deposit_due": deposit_due(sight.auction)}
    if not party.is_admitted:
        note_viewing(party, by=request.user, what="The invitation and the auction's times")
        return auction_page(request, sight, "auctions/parties/admission.html", 200, **shared)
    note_viewing(party, by=request.user, what="The circular, the lots and the firm's requirements")
    lots = in_force(party, own_lots(party))
    return auction_page(
        request,
        sight,
        "auctions/bidding/overview.html",
        200,
        lots=lots,
        rows=listing(request, lots, search=["lot"], sorts=["lot__name", "own__requirement"]),
        short=[each for each in lots if each.costs_its_place],
        cost=texts.cost_of_falling_short(party),
        offers=party.transfers_asked.filter(standing=Standing.PENDING).select_related("giver"),
        unconfirmed=party.customers.filter(confirmed_at=None),
        last_request=preconditions.last_excusal_request(sight.auction),
        **shared,
    )


@in_auction(Role.TRADER, Role.VIEWER)
def own_requirement(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    party, lot = sight.own, get_object_or_404(sight.auction.lots, pk=lot_id)
    note_viewing(party, by=request.user, what=f"The firm's requirement on lot {lot.code}")
    return auction_page(
        request,
        sight,
        "auctions/parties/own_requirement.html",
        reloads=True,
        lot=lot,
        requirement=party.requirement(lot),
        steps=explain_requirement(build_case(sight.auction), lot.code, party.code, own=True),
        cost=texts.cost_of_falling_short(party),
    )


@in_auction(Role.TRADER, Role.VIEWER)
def insiders(request: Request, sight: Sight, extension: str = "") -> HttpResponse:
    if not sight.auction.rulebook.insider_list:
        raise Http404
    note_viewing(sight.own, by=request.user, what="The insider list")
    table = insider_list(sight.own)
    if extension:
        return table_download(table, extension)
    rows = [dict(zip(("name", "email", "what", "at"), row, strict=True)) for row in table.rows]
    shown = listing(request, rows, search=["name", "email", "what"], sorts=["name", "at"])
    return auction_page(request, sight, "auctions/parties/insiders.html", rows=shown)
