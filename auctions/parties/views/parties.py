"""The clearing house's pages of the parties: requirements, terms, deposits and margin calls."""

from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.bidding.decision_checks import PRECONDITIONS
from auctions.case import build_case
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.labels import GROUND_LABELS, deposit_due, describe_term
from auctions.models import AuctionState, Decision, Party
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.actions import customers, margin_calls, terms
from auctions.parties.actions.bars import why_out_for_good
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.parties.forms.parties import (
    DepositForm,
    InviteCustomerForm,
    MarginCallForm,
    RulingForm,
    TermsForm,
)
from auctions.parties.queries.parties import requirement_sheet, requirements_table
from auctions.rules import explain_requirement
from dmsite.web.downloads import table_download
from dmsite.web.pages import post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest


def party_url(party: Party) -> str:
    return reverse("party", args=[party.auction_id, party.pk])


def decisions_context(
    request: AuthenticatedRequest, ctx: AuctionContext, decisions: QuerySet[Decision]
) -> dict[str, Any]:
    """The context of the table of decisions. They name bidders, so they are not for the committee."""
    shown = paginate(
        request,
        decisions.select_related("by") if ctx.user.can_read_register else [],
        search=["target", "reason", "by__name"],
        sorts=["kind", "target", "at"],
        prefix="decisions_",
    )
    undoable = {
        each.pk
        for each in shown.page
        if ctx.user.is_manager and not ctx.unavailable_reason(PRECONDITIONS[each.kind])
    }
    return {"decisions": shown, "undoable": undoable}


@auction_view(Role.MANAGER, Role.AUDITOR)
def party_list(request: AuthenticatedRequest, ctx: AuctionContext, extension: str = "") -> HttpResponse:
    auction = ctx.auction
    if auction.state == AuctionState.DRAFT:
        sync_parties_with_register(auction)
    if extension:
        return table_download(requirements_table(auction), extension)
    sheet = requirement_sheet(auction)
    admitted = auction.parties.filter(is_admitted=True).select_related("transfers_to")
    rows = paginate(request, admitted, search=["name", "code"], sorts=["name", "fund"])
    return render_auction_page(
        request,
        ctx,
        "auctions/parties/parties.html",
        sheet=sheet,
        rows=rows,
        lines=[(party, sheet.cells(party)) for party in rows.page],
        customers=paginate(
            request,
            auction.parties.filter(member__isnull=False).select_related("member"),
            search=["name", "code", "member__name"],
            sorts=["name", "member__name", "is_admitted"],
            prefix="customers_",
        ),
        deposit_due=deposit_due(auction.rulebook),
    )


@auction_view(Role.MANAGER, Role.AUDITOR)
def party_page(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    auction = ctx.auction
    firm = get_object_or_404(auction.parties.select_related("member", "transfers_to"), pk=party_id)
    rulings = [Decision.Kind.BREACH, Decision.Kind.INVALIDATE_UNSEEN]
    return render_auction_page(
        request,
        ctx,
        "auctions/parties/party.html",
        firm=firm,
        lines=[
            (cell, describe_term(cell.term) if cell.term else "")
            for cell in requirement_sheet(auction).cells(firm)
        ],
        excusals=firm.excusal_requests.select_related("lot"),
        grounds=GROUND_LABELS,
        submissions=paginate(
            request,
            firm.submissions.defer("sealed").select_related("by").reverse(),
            search=["by__name"],
            sorts=["received_at", "by__name"],
            size=25,
        ),
        **decisions_context(request, ctx, auction.decisions.filter(kind__in=rulings, target=firm.code)),
    )


@auction_view(Role.MANAGER, Role.AUDITOR)
def requirement(
    request: AuthenticatedRequest, ctx: AuctionContext, party_id: int, lot_id: int
) -> HttpResponse:
    firm = get_object_or_404(ctx.auction.parties, pk=party_id, is_admitted=True)
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    steps = explain_requirement(build_case(ctx.auction), lot.code, firm.code, own=False)
    return render_auction_page(
        request, ctx, "auctions/parties/requirement.html", firm=firm, lot=lot, steps=steps
    )


@auction_view(Role.MANAGER)
def set_terms(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int, lot_id: int) -> HttpResponse:
    firm = get_object_or_404(ctx.auction.parties, pk=party_id)
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    standing = firm.terms.filter(lot=lot).values("excused", "barred", "may_bid_small", "requirement").first()
    return auction_action_page(
        request,
        ctx,
        TermsForm(post_data(request), party=firm, initial={"lots": [lot], **(standing or {})}),
        partial(terms.set_terms, firm, by=request.user),
        precondition=preconditions.set_terms,
        closed=why_out_for_good(firm) or ctx.unavailable_reason(preconditions.set_terms),
        title=f"Terms of {firm}",
        intro="These replace the firm's own terms on the lots that you tick. Nobody else's requirement rises.",
        submit="Save the terms",
        done="The terms are saved.",
        back=party_url(firm),
    )


@auction_view(Role.MANAGER)
def invite_customer(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    return auction_action_page(
        request,
        ctx,
        InviteCustomerForm(post_data(request), auction=auction),
        partial(customers.invite_customer, auction, by=request.user),
        precondition=preconditions.admit_customer,
        title="Invite a direct customer",
        intro="A Direct Participating Customer bids for itself, and its member clears what it wins. It sees nothing of "
        "the lots until it is admitted. An invitation made in the draft goes out with the announcement.",
        submit="Invite",
        done="The customer is invited.",
        back=reverse("parties", args=[auction.pk]),
    )


@auction_view(Role.MANAGER)
def record_deposit(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    auction = ctx.auction
    firm = get_object_or_404(auction.parties, pk=party_id)
    return auction_action_page(
        request,
        ctx,
        DepositForm(post_data(request), auction=auction),
        partial(customers.record_deposit, firm, by=request.user),
        precondition=preconditions.admit_customer,
        closed=ctx.unavailable_reason(preconditions.admit_customer) or customers.why_no_deposit(firm),
        title=f"Deposit of {firm}",
        intro=f"Record that the clearing house has received {deposit_due(auction.rulebook)} for this auction.",
        submit="Record as received",
        done="The deposit is recorded.",
        back=reverse("parties", args=[auction.pk]),
    )


@auction_view(Role.MANAGER)
def call_margin(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    firm = get_object_or_404(ctx.auction.parties, pk=party_id, is_admitted=True)
    return auction_action_page(
        request,
        ctx,
        MarginCallForm(post_data(request), currency=ctx.auction.default.currency),
        partial(margin_calls.call_margin, firm, by=request.user),
        precondition=preconditions.call_margin,
        title=f"Call additional margin from {firm}",
        intro="Its bids count for nothing until you record that the margin has come in. Its requirement stands.",
        submit="Call the margin",
        done="The margin is called, and the firm has been told.",
        back=party_url(firm),
    )


@auction_view(Role.MANAGER)
def lift_margin_call(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    firm = get_object_or_404(ctx.auction.parties, pk=party_id)
    return auction_action_page(
        request,
        ctx,
        RulingForm(post_data(request)),
        partial(margin_calls.lift_margin_call, firm, by=request.user),
        precondition=preconditions.lift_margin_call,
        closed=ctx.unavailable_reason(preconditions.lift_margin_call)
        or margin_calls.why_no_margin_call(firm),
        title=f"Lift the margin call on {firm}",
        intro="Say that the margin has come in, with its reference, or why it is no longer wanted. The firm's bids then count.",
        submit="Lift the call",
        done="The call is lifted, and the firm has been told.",
        back=party_url(firm),
    )
