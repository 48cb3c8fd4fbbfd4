"""A firm's requests and answers: excusal, transfers, direct customers and mistakes."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import labels, preconditions
from auctions.bidding.actions import mistakes
from auctions.bidding.queries import Line, own_lots
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.pages import auction_action, auction_page
from auctions.parties.actions import customers, terms
from auctions.parties.actions.undertakings import note_viewing
from auctions.parties.forms import requests as forms
from auctions.parties.queries import requests as queries
from dmsite.db import clock
from dmsite.web.forms import Form
from dmsite.web.pages import posted
from members.models import Role
from members.permissions import Request

_ANSWERED = "That has already been answered."


@in_auction(Role.TRADER, Role.VIEWER)
def requests(request: Request, sight: Sight) -> HttpResponse:
    party = _seen(sight).own
    lots = own_lots(party)
    return auction_page(
        request,
        sight,
        "auctions/parties/requests.html",
        reloads=True,
        excusals=party.excusal_requests.select_related("lot"),
        grounds=labels.GROUNDS,
        last_request=preconditions.last_excusal_request(sight.auction),
        no_excusal=_why_no_excusal(sight),
        has_affiliates=queries.affiliates_of(party).exists(),
        transfers=queries.transfers_of(party),
        no_offer=_why_no_offer(sight),
        customers=party.customers.all(),
        reports=queries.reported_mistakes(party, lots),
        no_report=_why_no_report(sight, queries.reportable_bids(party, lots)),
    )


@in_auction(Role.TRADER)
def ask_excusal(request: Request, sight: Sight) -> HttpResponse:
    party, deadline = _seen(sight).own, clock.written(preconditions.last_excusal_request(sight.auction))
    return auction_action(
        request,
        sight,
        forms.ExcusalForm(posted(request), party=party),
        partial(terms.ask_excusal, party, by=request.user),
        gate=preconditions.ask_excusal,
        closed=_why_no_excusal(sight),
        title="Ask to be excused from a lot",
        intro=f"Ask by {deadline}. Your requirement stands unless the house grants the request.",
        submit="Send the request",
        done="The house has your request. Its answer will come to your inbox.",
        back=_requests_page(sight),
    )


@in_auction(Role.TRADER)
def offer_transfer(request: Request, sight: Sight) -> HttpResponse:
    party = _seen(sight).own
    return auction_action(
        request,
        sight,
        forms.TransferForm(posted(request), party=party),
        partial(terms.offer_transfer, party, by=request.user),
        gate=preconditions.transfer,
        closed=_why_no_offer(sight),
        title="Transfer your requirements to an affiliate",
        intro="If it agrees before bidding opens, it must bid for your requirement on every lot as well as its "
        "own. Your firm's fund then ranks wherever its bids put it, even if it fails to bid.",
        submit="Send the offer",
        done="Your affiliate has the offer. Your requirements stand until it accepts.",
        back=_requests_page(sight),
    )


@in_auction(Role.TRADER)
def answer_transfer(request: Request, sight: Sight, transfer_id: int) -> HttpResponse:
    transfer = get_object_or_404(_seen(sight).own.transfers_asked, pk=transfer_id)
    return auction_action(
        request,
        sight,
        forms.TransferAnswerForm(posted(request)),
        partial(terms.answer_transfer, transfer, by=request.user),
        gate=preconditions.transfer,
        closed=sight.why_not(preconditions.transfer) if transfer.is_pending else _ANSWERED,
        title=f"{transfer.giver} asks you to bid in its place",
        intro="Its requirement on every lot would be added to yours, and its fund would rank wherever your bids "
        "put it. This cannot be undone.",
        submit="Send the answer",
        done="Your answer is on record.",
        back=_requests_page(sight),
    )


@in_auction(Role.TRADER)
def confirm_clearing(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    customer = get_object_or_404(_seen(sight).own.customers, pk=party_id)
    return auction_action(
        request,
        sight,
        Form(posted(request)),
        partial(customers.confirm_clearing, customer, by=request.user),
        gate=preconditions.admit_customer,
        closed="That has already been confirmed."
        if customer.confirmed_at
        else sight.why_not(preconditions.admit_customer),
        title=f"Clear for {customer}",
        intro="It would bid for itself, and your firm would not see its bids. Whatever it wins is booked to your "
        "firm, which must clear and margin it. It cannot take part unless you confirm.",
        submit="Confirm that we will clear for it",
        done=f"You have confirmed that you will clear for {customer}.",
        back=_requests_page(sight),
    )


@in_auction(Role.TRADER, before_admission=True)
def accept_agreement(request: Request, sight: Sight) -> HttpResponse:
    party = sight.own
    needless = "A member needs no such agreement." if party.is_member else ""
    accepted = "The agreement has already been accepted." if party.agreed_at else ""
    return auction_action(
        request,
        sight,
        forms.AgreementForm(posted(request)),
        lambda **_: customers.accept_agreement(party, by=request.user),
        gate=preconditions.admit_customer,
        closed=needless or accepted or sight.why_not(preconditions.admit_customer),
        title="The agreement",
        intro=f"You accept this for {party}, under the terms of {sight.auction.rulebook.name}.",
        submit="Accept the agreement",
        done="The agreement is on record.",
    )


@in_auction(Role.TRADER)
def report_mistake(request: Request, sight: Sight) -> HttpResponse:
    party, can_correct = _seen(sight).own, sight.auction.rulebook.mistake_can_be_corrected
    lines = queries.reportable_bids(party, own_lots(party))
    remedy = (
        "To ask for a correction, give the whole bid as it was meant. To ask for its withdrawal, leave that empty."
        if can_correct
        else "Under these terms it can be withdrawn, but not corrected."
    )
    return auction_action(
        request,
        sight,
        forms.MistakeForm(posted(request), lines=lines, can_correct=can_correct),
        partial(mistakes.report_mistake, party, by=request.user),
        gate=preconditions.report_mistake,
        closed=_why_no_report(sight, lines),
        title="Report a mistake in a bid",
        intro=f"The bid stands unless the house agrees that the mistake is genuine. {remedy} "
        "A withdrawn bid no longer counts towards your requirement.",
        submit="Report the mistake",
        done="The house has your report, and will answer it before it proposes a result.",
        back=_requests_page(sight),
    )


def _seen(sight: Sight) -> Sight:
    note_viewing(sight.own, by=sight.user, what="The firm's requests")
    return sight


def _requests_page(sight: Sight) -> str:
    return reverse("own_requests", args=[sight.auction.pk])


def _why_no_excusal(sight: Sight) -> str:
    nothing = "Your firm has no requirement from which it has not already asked to be excused."
    return sight.why_not(preconditions.ask_excusal) or ("" if queries.excusable_lots(sight.own) else nothing)


def _why_no_offer(sight: Sight) -> str:
    return sight.why_not(preconditions.transfer) or queries.why_no_offer(sight.own)


def _why_no_report(sight: Sight, lines: list[Line]) -> str:
    return sight.why_not(preconditions.report_mistake) or (
        "" if lines else "Your firm has no bid left to report."
    )
