"""Released results, read from what was stored: the whole one, and each firm's own part and proof."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.actions.decisions import note_book_opened
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.models import State
from auctions.pages import auction_page
from auctions.parties.actions.undertakings import note_viewing
from auctions.rules.contracts import term_headings
from dmsite.web.downloads import json_download
from dmsite.web.tables import Listing, listing
from members.models import FIRM_ROLES, Role
from members.permissions import Request
from waterfall.cases import opened
from waterfall.desk.queries.proposals import can_restate
from waterfall.desk.views.proposals import grounds
from waterfall.models import Result
from waterfall.results.queries import own_results
from waterfall.results.queries.contracts import quantity_heading
from waterfall.results.queries.own_results import proof_for
from waterfall.results.queries.sources import from_statement, statement_in
from waterfall.results.views.shared import HOUSE, figures_for, nothing_yet, tables, why


def _asked_for(request: Request, sight: Sight, versions: list[Result]) -> Result:
    version = request.GET.get("version")
    return statement_in(sight.auction, version) if version else versions[-1]


def _awards(request: Request, sight: Sight, *, size: int) -> Listing:
    return listing(
        request,
        own_results.awards_for(sight).defer("quantities"),
        search=["bidder__name", "lot__code", "customer"],
        sorts=["lot_id", "bidder__name", "share"],
        prefix="awards_",
        size=size,
    )


def _not_released(request: Request, sight: Sight) -> HttpResponse:
    if sight.state == State.ABANDONED:
        return nothing_yet(request, sight, "Result", "The auction was abandoned, so it has no result.")
    return nothing_yet(
        request, sight, "Result", "The result has not been released. It will be here when it is."
    )


@in_auction(*HOUSE)
def result(request: Request, sight: Sight) -> HttpResponse:
    if not (versions := list(sight.auction.results.defer("sealed"))):
        return _not_released(request, sight)
    row = _asked_for(request, sight, versions)
    figures = figures_for(sight, from_statement(row))
    return auction_page(
        request,
        sight,
        "waterfall/results/result.html",
        row=row,
        version=row.version,
        versions=versions,
        awards=_awards(request, sight, size=15),
        can_restate=sight.user.is_manager and can_restate(sight.auction),
        **tables(request, sight, figures) | grounds(row.proposal, figures),
    )


@in_auction(Role.TRADER, Role.VIEWER)
def own_result(request: Request, sight: Sight) -> HttpResponse:
    if not (versions := list(sight.auction.results.all())):
        return _not_released(request, sight)
    party, row = sight.own, _asked_for(request, sight, versions)
    note_viewing(party, by=sight.user, what="The result")
    statements = {each.version: opened(each) for each in versions}
    own = own_results.own_result(statements[row.version], party)
    return auction_page(
        request,
        sight,
        "waterfall/results/own_result.html",
        row=row,
        version=row.version,
        versions=versions,
        charges={version: own_results.charged(statement, party) for version, statement in statements.items()},
        own=own,
        bids=listing(
            request,
            own.bids,
            search=["lot", "customer", "label"],
            sorts=["lot", "size", "allocation"],
            prefix="bids_",
        ),
        awards=_awards(request, sight, size=100),
        award_count=own_results.awards_for(sight).count(),
        currency=sight.auction.default.currency,
        why=why(sight, f"statement-{row.version}"),
    )


@in_auction(*Role)
def award(request: Request, sight: Sight, award_id: int) -> HttpResponse:
    found = get_object_or_404(own_results.awards_for(sight), pk=award_id)
    if sight.party:
        note_viewing(sight.party, by=sight.user, what="The result")
    else:
        note_book_opened(sight.auction, by=sight.user)
    rows = own_results.contracts_in(found)
    return auction_page(
        request,
        sight,
        "waterfall/results/award.html",
        award=found,
        contracts=listing(
            request, rows, search=["contract", "of__description", "of__side"], sorts=["contract", "quantity"]
        ),
        terms=term_headings(row.of.terms for row in rows),
        has_descriptions=any(row.of.description for row in rows),
        quantity_heading=quantity_heading(row.of for row in rows),
    )


@in_auction(*FIRM_ROLES)
def inclusion_proof(_request: Request, sight: Sight) -> HttpResponse:
    if not (proof := proof_for(sight.own)):
        raise Http404
    return json_download(proof, f"Proof for receipt {proof['receipt']}")
