"""The clearing house's pages of the parties: requirements, terms, deposits and margin calls."""

from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.bidding.actions.decisions import GATES
from auctions.case import build_case
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.labels import GROUNDS
from auctions.models import Decision, Party, State
from auctions.pages import auction_action, auction_page
from auctions.parties.actions import customers, margin_calls, terms
from auctions.parties.actions.register_sync import follow_register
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
from dmsite.web.pages import posted
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request


def page_of(party: Party) -> str:
    return reverse("party", args=[party.auction_id, party.pk])


def decisions_shown(request: Request, sight: Sight, decisions: QuerySet[Decision]) -> dict[str, Any]:
    """The context of the table of decisions. They name bidders, so they are not for the committee."""
    shown = listing(
        request,
        decisions.select_related("by") if sight.user.reads_register else [],
        search=["target", "reason", "by__name"],
        sorts=["kind", "target", "at"],
        prefix="decisions_",
    )
    undoable = {
        each.pk for each in shown.page if sight.user.is_manager and not sight.why_not(GATES[each.kind])
    }
    return {"decisions": shown, "undoable": undoable}


@in_auction(Role.MANAGER, Role.AUDITOR)
def party_list(request: Request, sight: Sight, extension: str = "") -> HttpResponse:
    auction = sight.auction
    if auction.state == State.DRAFT:
        follow_register(auction)
    if extension:
        return table_download(requirements_table(auction), extension)
    sheet = requirement_sheet(auction)
    admitted = auction.parties.filter(is_admitted=True).select_related("transfers_to")
    rows = listing(request, admitted, search=["name", "code"], sorts=["name", "fund"])
    return auction_page(
        request,
        sight,
        "auctions/parties/parties.html",
        sheet=sheet,
        rows=rows,
        lines=[(party, sheet.cells(party)) for party in rows.page],
        customers=listing(
            request,
            auction.parties.filter(member__isnull=False).select_related("member"),
            search=["name", "code", "member__name"],
            sorts=["name", "member__name", "is_admitted"],
            prefix="customers_",
        ),
        deposit_due=customers.deposit_due(auction),
    )


@in_auction(Role.MANAGER, Role.AUDITOR)
def party_page(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    auction = sight.auction
    firm = get_object_or_404(auction.parties.select_related("member", "transfers_to"), pk=party_id)
    rulings = [Decision.Kind.BREACH, Decision.Kind.INVALIDATE_UNSEEN]
    return auction_page(
        request,
        sight,
        "auctions/parties/party.html",
        firm=firm,
        lines=[
            (cell, terms.describe(cell.term) if cell.term else "")
            for cell in requirement_sheet(auction).cells(firm)
        ],
        excusals=firm.excusal_requests.select_related("lot"),
        grounds=GROUNDS,
        submissions=listing(
            request,
            firm.submissions.defer("sealed").select_related("by").reverse(),
            search=["by__name"],
            sorts=["received_at", "by__name"],
            size=25,
        ),
        **decisions_shown(request, sight, auction.decisions.filter(kind__in=rulings, target=firm.code)),
    )


@in_auction(Role.MANAGER, Role.AUDITOR)
def requirement(request: Request, sight: Sight, party_id: int, lot_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id, is_admitted=True)
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    steps = explain_requirement(build_case(sight.auction), lot.code, firm.code, own=False)
    return auction_page(request, sight, "auctions/parties/requirement.html", firm=firm, lot=lot, steps=steps)


@in_auction(Role.MANAGER)
def set_terms(request: Request, sight: Sight, party_id: int, lot_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id)
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    standing = firm.terms.filter(lot=lot).values("excused", "barred", "may_bid_small", "requirement").first()
    return auction_action(
        request,
        sight,
        TermsForm(posted(request), party=firm, initial={"lots": [lot], **(standing or {})}),
        partial(terms.set_terms, firm, by=request.user),
        gate=preconditions.set_terms,
        title=f"Terms of {firm}",
        intro="These replace the firm's own terms on the lots that you tick. Nobody else's requirement rises.",
        submit="Save the terms",
        done="The terms are saved.",
        back=page_of(firm),
    )


@in_auction(Role.MANAGER)
def invite_customer(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    return auction_action(
        request,
        sight,
        InviteCustomerForm(posted(request), auction=auction),
        partial(customers.invite_customer, auction, by=request.user),
        gate=preconditions.admit_customer,
        title="Invite a direct customer",
        intro="A Direct Participating Customer bids for itself, and its member clears what it wins. It sees nothing of "
        "the lots until it is admitted. An invitation made in the draft goes out with the announcement.",
        submit="Invite",
        done="The customer is invited.",
        back=reverse("parties", args=[auction.pk]),
    )


@in_auction(Role.MANAGER)
def record_deposit(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    auction = sight.auction
    firm = get_object_or_404(auction.parties, pk=party_id)
    return auction_action(
        request,
        sight,
        DepositForm(posted(request), auction=auction),
        partial(customers.record_deposit, firm, by=request.user),
        gate=preconditions.admit_customer,
        closed=sight.why_not(preconditions.admit_customer) or customers.deposit_closed(firm),
        title=f"Deposit of {firm}",
        intro=f"Record that the house has received {customers.deposit_due(auction)} for this auction.",
        submit="Record as received",
        done="The deposit is recorded.",
        back=reverse("parties", args=[auction.pk]),
    )


@in_auction(Role.MANAGER)
def call_margin(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id, is_admitted=True)
    return auction_action(
        request,
        sight,
        MarginCallForm(posted(request), currency=sight.auction.default.currency),
        partial(margin_calls.call_margin, firm, by=request.user),
        gate=preconditions.call_margin,
        title=f"Call extra margin from {firm}",
        intro="Its bids count for nothing until you record that the margin has come in. Its requirement stands.",
        submit="Call the margin",
        done="The margin is called, and the firm has been told.",
        back=page_of(firm),
    )


@in_auction(Role.MANAGER)
def lift_margin_call(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id)
    return auction_action(
        request,
        sight,
        RulingForm(posted(request)),
        partial(margin_calls.lift_margin_call, firm, by=request.user),
        gate=preconditions.lift_margin_call,
        closed=sight.why_not(preconditions.lift_margin_call) or margin_calls.lifting_closed(firm),
        title=f"Lift the margin call on {firm}",
        intro="Say that the margin has come in, with its reference, or why it is no longer wanted. The firm's bids then count.",
        submit="Lift the call",
        done="The call is lifted, and the firm has been told.",
        back=page_of(firm),
    )
