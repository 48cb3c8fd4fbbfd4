"""The clearing house's answers to firms' requests, and its rulings on a firm."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions import preconditions
from auctions.bidding.actions import decisions, mistakes
from auctions.bidding.actions.decisions import audit_book_opened
from auctions.bidding.decision_checks import PRECONDITIONS
from auctions.book import bid_id, decrypt_bids
from auctions.case import DecisionChoice
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.labels import GROUND_LABELS
from auctions.models import Decision, ExcusalRequest, Mistake
from auctions.models.requests import ApprovalRequest as FirmRequest
from auctions.pages import auction_action_page
from auctions.parties.actions import terms
from auctions.parties.forms.parties import AnswerForm, InvalidateUnseenForm, RulingForm
from auctions.parties.views.parties import party_url
from auctions.rules import ExcusalGround, cash_of, price_of
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest


def _already_answered(asked: FirmRequest) -> str:
    return "" if asked.is_pending else f"That request has already been {asked.standing}."


@auction_view(Role.MANAGER)
def answer_excusal(request: AuthenticatedRequest, ctx: AuctionContext, request_id: int) -> HttpResponse:
    asked = get_object_or_404(ExcusalRequest, pk=request_id, party__auction=ctx.auction)

    def answer(answer: str, reason: str) -> None:
        terms.answer_excusal(asked, by=request.user, granted=answer != "refuse", reason=reason)

    return auction_action_page(
        request,
        ctx,
        AnswerForm(post_data(request), answers={"grant": "Excuse it from this lot", "refuse": "Refuse"}),
        answer,
        precondition=preconditions.answer_excusal,
        closed=_already_answered(asked) or ctx.unavailable_reason(preconditions.answer_excusal),
        template="auctions/parties/answer_excusal.html",
        asked=asked,
        ground=GROUND_LABELS[ExcusalGround(asked.ground)],
        title=f"{asked.party} asks to be excused",
        submit="Send the answer",
        done="The firm has its answer.",
    )


@auction_view(Role.MANAGER)
def answer_mistake(request: AuthenticatedRequest, ctx: AuctionContext, mistake_id: str) -> HttpResponse:
    auction = ctx.auction
    mistake = get_object_or_404(Mistake, pk=mistake_id, submission__party__auction=auction)
    firm, content = mistake.submission.party, mistake.decrypt_content(auction)
    audit_book_opened(auction, by=request.user)
    original = decrypt_bids(mistake.submission, auction)[mistake.bid_number - 1]
    versions = {"As submitted": original, "As the firm says it meant": content["correction"]}
    answers = {"withdraw": "Withdraw the bid: it counts for nothing, not even towards the requirement"}
    if content["correction"]:
        answers["correct"] = "Put the correction in its place"
    answers["refuse"] = "Refuse: the bid stands"

    def answer(answer: str, reason: str) -> None:
        granted, corrected = answer != "refuse", answer == "correct"
        mistakes.answer_mistake(mistake, by=request.user, granted=granted, corrected=corrected, reason=reason)

    return auction_action_page(
        request,
        ctx,
        AnswerForm(post_data(request), answers=answers),
        answer,
        precondition=preconditions.report_mistake,
        closed=_already_answered(mistake) or ctx.unavailable_reason(preconditions.report_mistake),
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


@auction_view(Role.MANAGER)
def find_breach(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    firm = get_object_or_404(ctx.auction.parties, pk=party_id, member=None)
    return auction_action_page(
        request,
        ctx,
        RulingForm(post_data(request)),
        partial(
            decisions.decide, ctx.auction, DecisionChoice(Decision.Kind.BREACH, firm.code), by=request.user
        ),
        precondition=preconditions.find_breach,
        title=f"Find {firm} in breach",
        intro="It becomes a non-bidder, so its fund is charged before any bidder's. Its bids stay in the book.",
        submit="Find it in breach",
        danger=True,
        done="The finding is recorded, and the firm has been told.",
        back=party_url(firm),
    )


@auction_view(Role.MANAGER)
def invalidate_unseen(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    firm = get_object_or_404(ctx.auction.parties, pk=party_id, is_admitted=True)

    def invalidate(customer: str, reason: str) -> None:
        choice = DecisionChoice(Decision.Kind.INVALIDATE_UNSEEN, firm.code, customer)
        decisions.decide(ctx.auction, choice, by=request.user, reason=reason)

    return auction_action_page(
        request,
        ctx,
        InvalidateUnseenForm(post_data(request)),
        invalidate,
        precondition=preconditions.invalidate_unseen,
        title=f"Invalidate bids of {firm}",
        intro="For bids that you believe would not be cleared, or would break a risk limit. They are still sealed, so "
        "this covers those already made and any to come. They do not count towards the requirement.",
        submit="Invalidate the bids",
        danger=True,
        done="The bids are invalidated, and the firm has been told.",
        back=party_url(firm),
    )


@auction_view(Role.MANAGER)
def undo_decision(request: AuthenticatedRequest, ctx: AuctionContext, decision_id: int) -> HttpResponse:
    decision = get_object_or_404(ctx.auction.decisions, pk=decision_id)
    return auction_action_page(
        request,
        ctx,
        ReasonForm(post_data(request)),
        partial(decisions.undo, decision, by=request.user),
        precondition=PRECONDITIONS[decision.kind],
        title="Undo a decision",
        intro=f"{decision.get_kind_display()}: {decision.target}. It stays on record, and any pending proposal is void.",
        submit="Undo it",
        done="The decision is undone.",
    )
