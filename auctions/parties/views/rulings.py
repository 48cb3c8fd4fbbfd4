"""The house's answers to firms' requests, and its rulings on a firm."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions import preconditions
from auctions.bidding.actions import decisions, mistakes
from auctions.bidding.actions.decisions import note_book_opened
from auctions.book import bid_id, bids_in
from auctions.case import Choice
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.labels import GROUNDS
from auctions.models import Decision, ExcusalRequest, Mistake
from auctions.models.requests import Request as FirmRequest
from auctions.pages import auction_action
from auctions.parties.actions import terms
from auctions.parties.forms.parties import AnswerForm, RulingForm, UnseenForm
from auctions.parties.views.parties import page_of
from auctions.rules import Ground, cash_of, price_of
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import posted
from members.models import Role
from members.permissions import Request


def _answered(asked: FirmRequest) -> str:
    return "" if asked.is_pending else f"That request has already been {asked.standing}."


@in_auction(Role.MANAGER)
def answer_excusal(request: Request, sight: Sight, request_id: int) -> HttpResponse:
    asked = get_object_or_404(ExcusalRequest, pk=request_id, party__auction=sight.auction)

    def answer(answer: str, reason: str) -> None:
        terms.answer_excusal(asked, by=request.user, granted=answer != "refuse", reason=reason)

    return auction_action(
        request,
        sight,
        AnswerForm(posted(request), answers={"grant": "Excuse it from this lot", "refuse": "Refuse"}),
        answer,
        gate=preconditions.set_terms,
        closed=_answered(asked) or sight.why_not(preconditions.set_terms),
        template="auctions/parties/answer_excusal.html",
        asked=asked,
        ground=GROUNDS[Ground(asked.ground)],
        title=f"{asked.party} asks to be excused",
        submit="Send the answer",
        done="The firm has its answer.",
    )


@in_auction(Role.MANAGER)
def answer_mistake(request: Request, sight: Sight, mistake_id: str) -> HttpResponse:
    auction = sight.auction
    mistake = get_object_or_404(Mistake, pk=mistake_id, submission__party__auction=auction)
    firm, content = mistake.submission.party, mistake.content(auction)
    note_book_opened(auction, by=request.user)
    original = bids_in(mistake.submission, auction)[mistake.bid_number - 1]
    versions = {"As submitted": original, "As the firm says it meant": content["correction"]}
    answers = {"withdraw": "Withdraw the bid: it counts for nothing, not even towards the requirement"}
    if content["correction"]:
        answers["correct"] = "Put the correction in its place"
    answers["refuse"] = "Refuse: the bid stands"

    def answer(answer: str, reason: str) -> None:
        granted, corrected = answer != "refuse", answer == "correct"
        mistakes.answer_mistake(mistake, by=request.user, granted=granted, corrected=corrected, reason=reason)

    return auction_action(
        request,
        sight,
        AnswerForm(posted(request), answers=answers),
        answer,
        gate=preconditions.report_mistake,
        closed=_answered(mistake) or sight.why_not(preconditions.report_mistake),
        template="auctions/parties/answer_mistake.html",
        explanation=content["explanation"],
        lot=auction.lots.get(code=original["lot"]),
        versions=[
            (label, bid["size"], cash_of(bid), price_of(bid)) for label, bid in versions.items() if bid
        ],
        title=f"{firm} reports a mistake in bid {bid_id(firm, mistake.bid_number)}",
        intro="Allow it only if you are satisfied that the mistake is genuine. The original stays on record.",
        submit="Send the answer",
        done="The firm has its answer.",
    )


@in_auction(Role.MANAGER)
def find_breach(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id, member=None)
    return auction_action(
        request,
        sight,
        RulingForm(posted(request)),
        partial(decisions.decide, sight.auction, Choice(Decision.Kind.BREACH, firm.code), by=request.user),
        gate=preconditions.find_breach,
        title=f"Find {firm} in breach",
        intro="It becomes a non-bidder, so its fund is charged before any bidder's. Its bids stay in the book.",
        submit="Find it in breach",
        danger=True,
        done="The finding is recorded, and the firm has been told.",
        back=page_of(firm),
    )


@in_auction(Role.MANAGER)
def invalidate_unseen(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    firm = get_object_or_404(sight.auction.parties, pk=party_id, is_admitted=True)

    def invalidate(customer: str, reason: str) -> None:
        choice = Choice(Decision.Kind.INVALIDATE_UNSEEN, firm.code, customer)
        decisions.decide(sight.auction, choice, by=request.user, reason=reason)

    return auction_action(
        request,
        sight,
        UnseenForm(posted(request)),
        invalidate,
        gate=preconditions.invalidate_unseen,
        title=f"Invalidate bids of {firm}",
        intro="For bids that you believe would not be cleared, or would break a risk limit. They are still sealed, so "
        "this covers those already made and any to come. They do not count towards the requirement.",
        submit="Invalidate the bids",
        danger=True,
        done="The bids are invalidated, and the firm has been told.",
        back=page_of(firm),
    )


@in_auction(Role.MANAGER)
def undo_decision(request: Request, sight: Sight, decision_id: int) -> HttpResponse:
    decision = get_object_or_404(sight.auction.decisions, pk=decision_id)
    return auction_action(
        request,
        sight,
        ReasonForm(posted(request)),
        partial(decisions.undo, decision, by=request.user),
        gate=decisions.GATES[decision.kind],
        title="Undo a decision",
        intro=f"{decision.get_kind_display()}: {decision.target}. It stays on record, and any pending proposal is void.",
        submit="Undo it",
        done="The decision is undone.",
    )
