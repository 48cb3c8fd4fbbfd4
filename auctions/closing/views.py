"""The managers' pages between the close and the opening of the book."""

from datetime import timedelta
from functools import partial

from django.http import HttpResponse
from django.urls import reverse

from auctions import preconditions
from auctions.closing import notice_texts, queries
from auctions.closing.actions import holds
from auctions.closing.forms import GoAheadForm, HoldAnswerForm, ReopenForm
from auctions.committee.forms import add_committee_field
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.queries.requests import unanswered_excusals
from auctions.rules import CommitteeTopic
from dmsite.db import clock
from dmsite.errors import Conflict
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest, reauthentication_required

USUAL_REOPENING = timedelta(minutes=30)
_PROPOSED = "It is proposed. A second manager must approve it."


@auction_view(Role.MANAGER)
def close_page(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    is_held, proposal = auction.is_held_at(ctx.now), queries.pending_proposal(auction)
    return render_auction_page(
        request,
        ctx,
        "auctions/closing/close.html",
        reloads=True,
        is_sealed=auction.is_sealed_at(ctx.now),
        hold=queries.current_hold(auction) if is_held else None,
        firms=_affected_firms(ctx),
        proposal=proposal,
        proposed=proposal and notice_texts.describe_proposal(proposal),
        latest_close=is_held and preconditions.latest_close(auction),
        excusals=unanswered_excusals(auction),
        earlier=auction.holds.exclude(ended_at=None),
    )


@auction_view(Role.MANAGER)
def reopen(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction, intro = ctx.auction, ""
    if auction.closes_at:
        intro = (
            f"It is now {clock.format_time(ctx.now.replace(second=0))}. Every firm can bid again, and the bids on "
            "record stand until they are replaced. The terms allow a postponement to "
            f"{clock.format_time(preconditions.latest_close(auction))} at the latest."
        )
    form = ReopenForm(post_data(request), initial={"until": ctx.now + USUAL_REOPENING})
    return auction_action_page(
        request,
        ctx,
        add_committee_field(form, auction, [CommitteeTopic.POSTPONEMENT]),
        partial(holds.propose_reopening, auction, by=request.user),
        precondition=preconditions.end_hold,
        closed=_why_no_proposal(ctx),
        back=_close_url(ctx),
        title="Reopen bidding for everyone",
        intro=intro,
        submit="Propose it to a second manager",
        done=_PROPOSED,
    )


@auction_view(Role.MANAGER)
def go_ahead(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    firms = _affected_firms(ctx)
    return auction_action_page(
        request,
        ctx,
        GoAheadForm(post_data(request), auction=ctx.auction, firms=firms),
        partial(holds.propose_going_ahead, ctx.auction, by=request.user),
        precondition=preconditions.end_hold,
        closed=_why_no_proposal(ctx),
        back=_close_url(ctx),
        template="auctions/closing/go_ahead.html",
        firms=firms,
        title="Go ahead with the bids as they are",
        intro="The bids are opened, and bidding cannot be reopened afterwards. Each firm that the outage kept out "
        "has its requirement lifted. Any other firm that is short becomes a non-bidder.",
        submit="Propose it to a second manager",
        done=_PROPOSED,
    )


@auction_view(Role.MANAGER)
def answer(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return _answer(request, ctx=ctx)


@reauthentication_required
def _answer(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    pending = queries.pending_proposal(ctx.auction)

    def act(proposal: int, granted: bool, reason: str) -> None:
        if pending is None or pending.pk != proposal:
            raise Conflict(f"{holds.NOTHING_PROPOSED} Go back, and read the new one.")
        holds.answer_proposal(pending, by=request.user, granted=granted, reason=reason)

    form = HoldAnswerForm(
        post_data(request),
        may_approve=pending is not None and pending.asked_by != request.user,
        initial={"proposal": pending and pending.pk},
    )
    return auction_action_page(
        request,
        ctx,
        form,
        act,
        precondition=preconditions.end_hold,
        closed=ctx.unavailable_reason(preconditions.end_hold) or ("" if pending else holds.NOTHING_PROPOSED),
        back=_close_url(ctx),
        template="auctions/closing/answer.html",
        proposal=pending,
        proposed=pending and notice_texts.describe_proposal(pending),
        named=list(pending.named.all()) if pending else [],
        firms=_affected_firms(ctx),
        title="Review the proposal for the held close",
        submit="Send the answer",
        done="Your answer is on record.",
    )


def _affected_firms(ctx: AuctionContext) -> list[queries.AffectedFirm]:
    if not ctx.auction.is_held_at(ctx.now):
        return []
    return queries.affected_firms(ctx.auction, queries.intake_since_reopening(ctx.auction, ctx.now).kept_out)


def _why_no_proposal(ctx: AuctionContext) -> str:
    return ctx.unavailable_reason(preconditions.end_hold) or (
        holds.ALREADY_PROPOSED if queries.pending_proposal(ctx.auction) else ""
    )


def _close_url(ctx: AuctionContext) -> str:
    return reverse("close", args=[ctx.auction.pk])
