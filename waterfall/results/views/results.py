"""Released results, read from what was stored: the whole one, and each firm's own part and proof."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.actions.decisions import audit_book_opened
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import AuctionState
from auctions.pages import render_auction_page
from auctions.parties.actions.undertakings import record_viewing
from auctions.rules.contracts import term_headings
from dmsite.web.downloads import json_download
from dmsite.web.tables import TablePage, paginate
from members.models import FIRM_ROLES, Role
from members.permissions import AuthenticatedRequest
from waterfall.cases import decrypt_statement
from waterfall.desk.queries.proposals import can_restate
from waterfall.desk.views.proposals import rationale_context
from waterfall.ledger.effects import effect_of_result
from waterfall.models import Result
from waterfall.results.notice_texts import ledger_lines
from waterfall.results.queries import own_results
from waterfall.results.queries.contracts import quantity_heading
from waterfall.results.queries.own_results import build_inclusion_proof
from waterfall.results.queries.sources import from_statement, get_result_or_404
from waterfall.results.views.shared import (
    STAFF_AND_COMMITTEE,
    explanation_url,
    open_result_tables,
    placeholder_page,
    tables_context,
)


def _requested_version(request: AuthenticatedRequest, ctx: AuctionContext, versions: list[Result]) -> Result:
    version = request.GET.get("version")
    return get_result_or_404(ctx.auction, version) if version else versions[-1]


def _awards(request: AuthenticatedRequest, ctx: AuctionContext, *, size: int) -> TablePage:
    return paginate(
        request,
        own_results.visible_awards(ctx).defer("quantities"),
        search=["bidder__name", "lot__code", "customer"],
        sorts=["lot_id", "bidder__name", "share"],
        prefix="awards_",
        size=size,
    )


def _not_released(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if ctx.state == AuctionState.ABANDONED:
        return placeholder_page(request, ctx, "Result", "The auction was abandoned, so it has no result.")
    return placeholder_page(
        request, ctx, "Result", "The result has not been released. It will be here when it is."
    )


@auction_view(*STAFF_AND_COMMITTEE)
def result_detail(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if not (versions := list(ctx.auction.results.defer("sealed"))):
        return _not_released(request, ctx)
    row = _requested_version(request, ctx, versions)
    tables = open_result_tables(ctx, from_statement(row))
    return render_auction_page(
        request,
        ctx,
        "waterfall/results/result.html",
        row=row,
        version=row.version,
        versions=versions,
        awards=_awards(request, ctx, size=15),
        can_restate=ctx.user.is_manager and can_restate(ctx.auction),
        **tables_context(request, ctx, tables) | rationale_context(row.proposal, tables),
    )


@auction_view(Role.TRADER, Role.VIEWER)
def own_result(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if not (versions := list(ctx.auction.results.all())):
        return _not_released(request, ctx)
    party, row = ctx.own_party, _requested_version(request, ctx, versions)
    record_viewing(party, by=ctx.user, what="The result")
    statements = {each.version: decrypt_statement(each) for each in versions}
    own = own_results.own_result(statements[row.version], party)
    return render_auction_page(
        request,
        ctx,
        "waterfall/results/own_result.html",
        row=row,
        version=row.version,
        versions=versions,
        charges={
            version: own_results.total_charged(statement, party) for version, statement in statements.items()
        },
        own=own,
        ledger_lines=ledger_lines(party.code, effect_of_result(row), ctx.auction.default.currency),
        bids=paginate(
            request,
            own.bids,
            search=["lot", "customer", "label"],
            sorts=["lot", "size", "allocation"],
            prefix="bids_",
        ),
        awards=_awards(request, ctx, size=100),
        award_count=own_results.visible_awards(ctx).count(),
        currency=ctx.auction.default.currency,
        why=explanation_url(ctx, f"statement-{row.version}"),
    )


@auction_view(*Role)
def award_detail(request: AuthenticatedRequest, ctx: AuctionContext, award_id: int) -> HttpResponse:
    found = get_object_or_404(own_results.visible_awards(ctx), pk=award_id)
    if ctx.party:
        record_viewing(ctx.party, by=ctx.user, what="The result")
    else:
        audit_book_opened(ctx.auction, by=ctx.user)
    rows = own_results.contracts_in(found)
    return render_auction_page(
        request,
        ctx,
        "waterfall/results/award.html",
        award=found,
        contracts=paginate(
            request, rows, search=["contract", "of__description", "of__side"], sorts=["contract", "quantity"]
        ),
        terms=term_headings(row.of.terms for row in rows),
        has_descriptions=any(row.of.description for row in rows),
        quantity_heading=quantity_heading(row.of for row in rows),
    )


@auction_view(*FIRM_ROLES)
def inclusion_proof(_request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if not (proof := build_inclusion_proof(ctx.own_party)):
        raise Http404
    return json_download(proof, f"Proof for receipt {proof['receipt']}")
