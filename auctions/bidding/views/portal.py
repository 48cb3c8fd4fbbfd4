"""A firm's overview of an auction, the story of each requirement, and its insider list."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions import preconditions
from auctions.bidding.queries import bids_in_force, own_lots
from auctions.case import build_case
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.labels import deposit_due
from auctions.models import RequestStatus
from auctions.notices import texts
from auctions.pages import render_auction_page
from auctions.parties.actions.undertakings import record_viewing
from auctions.parties.queries.requests import insider_list
from auctions.rules import explain_requirement
from dmsite.web.downloads import table_download
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest


def overview(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party = ctx.own_party
    shared = {"reloads": True, "deposit_due": deposit_due(ctx.auction.rulebook)}
    if not party.is_admitted:
        record_viewing(party, by=request.user, what="The invitation and the auction's times")
        return render_auction_page(request, ctx, "auctions/parties/admission.html", 200, **shared)
    record_viewing(party, by=request.user, what="The circular, the lots and the firm's requirements")
    lots = bids_in_force(party, own_lots(party))
    return render_auction_page(
        request,
        ctx,
        "auctions/bidding/overview.html",
        200,
        lots=lots,
        rows=paginate(request, lots, search=["lot"], sorts=["lot__name", "own__requirement"]),
        short=[each for each in lots if each.makes_non_bidder],
        cost=texts.non_bidder_warning(party),
        offers=party.transfers_asked.filter(standing=RequestStatus.PENDING).select_related("giver"),
        unconfirmed=party.customers.filter(confirmed_at=None),
        last_request=preconditions.excusal_request_deadline(ctx.auction),
        **shared,
    )


@auction_view(Role.TRADER, Role.VIEWER)
def own_requirement(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    party, lot = ctx.own_party, get_object_or_404(ctx.auction.lots, pk=lot_id)
    record_viewing(party, by=request.user, what=f"The firm's requirement on lot {lot.code}")
    return render_auction_page(
        request,
        ctx,
        "auctions/parties/own_requirement.html",
        reloads=True,
        lot=lot,
        is_barred=lot.code in ctx.barred_lots(),
        requirement=party.requirement(lot),
        steps=explain_requirement(build_case(ctx.auction), lot.code, party.code, own=True),
        cost=texts.non_bidder_warning(party),
    )


@auction_view(Role.TRADER, Role.VIEWER)
def insiders(request: AuthenticatedRequest, ctx: AuctionContext, extension: str = "") -> HttpResponse:
    if not ctx.auction.rulebook.insider_list:
        raise Http404
    record_viewing(ctx.own_party, by=request.user, what="The insider list")
    table = insider_list(ctx.own_party)
    if extension:
        return table_download(table, extension)
    rows = [dict(zip(("name", "email", "what", "at"), row, strict=True)) for row in table.rows]
    shown = paginate(request, rows, search=["name", "email", "what"], sorts=["name", "at"])
    return render_auction_page(request, ctx, "auctions/parties/insiders.html", rows=shown)
