"""A firm's requests and answers: excusal, transfers, direct customers and mistakes."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import labels, preconditions
from auctions.bidding.actions import mistakes
from auctions.bidding.queries import BidLine, own_lots
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.actions import customers, terms
from auctions.parties.actions.undertakings import record_viewing
from auctions.parties.forms import requests as forms
from auctions.parties.queries import requests as queries
from dmsite.db import clock
from dmsite.web.forms import Form
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest

_ANSWERED = "That has already been answered."


@auction_view(Role.TRADER, Role.VIEWER)
def request_list(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party = _record_viewing(ctx).own_party
    lots = own_lots(party)
    return render_auction_page(
        request,
        ctx,
        "auctions/parties/requests.html",
        reloads=True,
        excusals=party.excusal_requests.select_related("lot"),
        grounds=labels.GROUND_LABELS,
        last_request=preconditions.excusal_request_deadline(ctx.auction),
        no_excusal=_why_no_excusal(ctx),
        has_affiliates=queries.affiliates_of(party).exists(),
        transfers=queries.transfers_of(party),
        no_offer=_why_no_transfer(ctx),
        customers=party.customers.all(),
        reports=queries.reported_mistakes(party, lots),
        no_report=_why_no_report(ctx, queries.reportable_bids(party, lots)),
    )


@auction_view(Role.TRADER)
def ask_excusal(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party, deadline = (
        _record_viewing(ctx).own_party,
        clock.format_time(preconditions.excusal_request_deadline(ctx.auction)),
    )
    return auction_action_page(
        request,
        ctx,
        forms.ExcusalForm(post_data(request), party=party),
        partial(terms.ask_excusal, party, by=request.user),
        precondition=preconditions.ask_excusal,
        closed=_why_no_excusal(ctx),
        title="Ask to be excused from a lot",
        intro=f"Ask by {deadline}. Your requirement stands unless the clearing house grants the request.",
        submit="Send the request",
        done="The clearing house has your request. Its answer will come to your inbox.",
        back=_requests_url(ctx),
    )


@auction_view(Role.TRADER)
def offer_transfer(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party = _record_viewing(ctx).own_party
    return auction_action_page(
        request,
        ctx,
        forms.TransferForm(post_data(request), party=party),
        partial(terms.offer_transfer, party, by=request.user),
        precondition=preconditions.transfer,
        closed=_why_no_transfer(ctx),
        title="Transfer your requirements to an affiliate",
        intro="If it agrees before bidding opens, it must bid for your requirement on every lot as well as its "
        "own. Your firm's fund then ranks wherever its bids put it, even if it fails to bid.",
        submit="Send the offer",
        done="Your affiliate has the offer. Your requirements stand until it accepts.",
        back=_requests_url(ctx),
    )


@auction_view(Role.TRADER)
def answer_transfer(request: AuthenticatedRequest, ctx: AuctionContext, transfer_id: int) -> HttpResponse:
    transfer = get_object_or_404(_record_viewing(ctx).own_party.transfers_asked, pk=transfer_id)
    return auction_action_page(
        request,
        ctx,
        forms.TransferAnswerForm(post_data(request)),
        partial(terms.answer_transfer, transfer, by=request.user),
        precondition=preconditions.transfer,
        closed=ctx.unavailable_reason(preconditions.transfer) if transfer.is_pending else _ANSWERED,
        title=f"{transfer.giver} asks you to bid in its place",
        intro="Its requirement on every lot would be added to yours, and its fund would rank wherever your bids "
        "put it. This cannot be undone.",
        submit="Send the answer",
        done="Your answer is on record.",
        back=_requests_url(ctx),
    )


@auction_view(Role.TRADER)
def confirm_clearing(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    customer = get_object_or_404(_record_viewing(ctx).own_party.customers, pk=party_id)
    return auction_action_page(
        request,
        ctx,
        Form(post_data(request)),
        partial(customers.confirm_clearing, customer, by=request.user),
        precondition=preconditions.admit_customer,
        closed="That has already been confirmed."
        if customer.confirmed_at
        else ctx.unavailable_reason(preconditions.admit_customer),
        title=f"Clear for {customer}",
        intro="It would bid for itself, and your firm would not see its bids. Whatever it wins is booked to your "
        "firm, which must clear and margin it. It cannot take part unless you confirm.",
        submit="Confirm that we will clear for it",
        done=f"You have confirmed that you will clear for {customer}.",
        back=_requests_url(ctx),
    )


@auction_view(Role.TRADER, before_admission=True)
def accept_agreement(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party = ctx.own_party
    needless = "A member needs no such agreement." if party.is_member else ""
    accepted = "The agreement has already been accepted." if party.agreed_at else ""
    return auction_action_page(
        request,
        ctx,
        forms.AgreementForm(post_data(request)),
        lambda **_: customers.accept_agreement(party, by=request.user),
        precondition=preconditions.admit_customer,
        closed=needless or accepted or ctx.unavailable_reason(preconditions.admit_customer),
        title="The agreement",
        intro=f"You accept this for {party}, under the terms of {ctx.auction.rulebook.name}.",
        submit="Accept the agreement",
        done="The agreement is on record.",
    )


@auction_view(Role.TRADER)
def report_mistake(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party, can_correct = _record_viewing(ctx).own_party, ctx.auction.rulebook.mistake_can_be_corrected
    lines = queries.reportable_bids(party, own_lots(party))
    remedy = (
        "To ask for a correction, give the whole bid as it was meant. To ask for its withdrawal, leave that empty."
        if can_correct
        else "Under these terms it can be withdrawn, but not corrected."
    )
    return auction_action_page(
        request,
        ctx,
        forms.MistakeForm(post_data(request), lines=lines, can_correct=can_correct),
        partial(mistakes.report_mistake, party, by=request.user),
        precondition=preconditions.report_mistake,
        closed=_why_no_report(ctx, lines),
        title="Report a mistake in a bid",
        intro=f"The bid stands unless the clearing house agrees that the mistake is genuine. {remedy} "
        "A withdrawn bid no longer counts towards your requirement.",
        submit="Report the mistake",
        done="The clearing house has your report, and will answer it before it proposes a result.",
        back=_requests_url(ctx),
    )


def _record_viewing(ctx: AuctionContext) -> AuctionContext:
    record_viewing(ctx.own_party, by=ctx.user, what="The firm's requests")
    return ctx


def _requests_url(ctx: AuctionContext) -> str:
    return reverse("own_requests", args=[ctx.auction.pk])


def _why_no_excusal(ctx: AuctionContext) -> str:
    nothing = "Your firm has no requirement from which it has not already asked to be excused."
    return ctx.unavailable_reason(preconditions.ask_excusal) or (
        "" if queries.excusable_lots(ctx.own_party) else nothing
    )


def _why_no_transfer(ctx: AuctionContext) -> str:
    return ctx.unavailable_reason(preconditions.transfer) or queries.why_no_transfer(ctx.own_party)


def _why_no_report(ctx: AuctionContext, lines: list[BidLine]) -> str:
    return ctx.unavailable_reason(preconditions.report_mistake) or (
        "" if lines else "Your firm has no bid left to report."
    )
