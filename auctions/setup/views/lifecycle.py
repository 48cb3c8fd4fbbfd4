"""Timing, announcing, postponing and abandoning an auction."""

from datetime import timedelta
from functools import partial

from django.http import HttpResponse

from auctions import preconditions
from auctions.committee.forms import add_committee_field
from auctions.committee.queries import announcement_topics
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.labels import format_duration
from auctions.notices import texts
from auctions.pages import auction_action_page
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.rules import CommitteeTopic
from auctions.setup.actions import lifecycle, lots
from auctions.setup.forms.lots import PostponeForm, PublicReasonForm, TimesForm
from auctions.setup.queries.checklist import (
    announcement_checks,
    blocking_problems,
    mixed_group_warnings,
    past_opening_warnings,
)
from dmsite.db import clock
from dmsite.web.forms import Form
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest

TIME_TO_ANNOUNCE = timedelta(minutes=15)
USUAL_WINDOW = timedelta(hours=1)


@auction_view(Role.MANAGER)
def set_times(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction, notice = ctx.auction, ctx.auction.rulebook.min_notice
    opens_at = auction.opens_at or ctx.now + notice + TIME_TO_ANNOUNCE
    initial = {
        "opens_at": opens_at,
        "closes_at": auction.closes_at or opens_at + USUAL_WINDOW,
        "circular": auction.circular,
    }
    form = TimesForm(post_data(request), auction=auction, initial=initial)
    if auction.announced_at:
        add_committee_field(form, auction, [CommitteeTopic.POSTPONEMENT], required=False)
    rule = (
        f" These terms want {format_duration(notice)} between the announcement and the opening."
        if notice
        else ""
    )
    return auction_action_page(
        request,
        ctx,
        form,
        partial(lots.set_times, auction, by=request.user),
        precondition=preconditions.correct,
        title="Set the times",
        intro=f"It is now {clock.format_time(ctx.now.replace(second=0))}. All the lots open and close together.{rule}",
        submit="Save the times",
        done="The times are set.",
    )


@auction_view(Role.MANAGER)
def announce(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    sync_parties_with_register(auction)
    closed = ctx.unavailable_reason(preconditions.edit_draft) or " ".join(
        blocking_problems(announcement_checks(auction, ctx.now))
    )
    return auction_action_page(
        request,
        ctx,
        add_committee_field(Form(post_data(request)), auction, announcement_topics(auction)),
        partial(lifecycle.announce, auction, by=request.user),
        precondition=preconditions.edit_draft,
        closed=closed,
        template="auctions/setup/announce.html",
        circular="" if closed else texts.circular(auction).body,
        warnings=[]
        if closed
        else [*past_opening_warnings(auction, ctx.now), *mixed_group_warnings(auction, auction.lots.all())],
        title="Announce the auction",
        intro="Every participant gets this circular, the specifications and its own requirement, at the same moment. "
        "The parties' figures are fixed as they now stand in the register.",
        submit="Announce",
        done="The auction is announced. Bidding will open and close by itself.",
    )


@auction_view(Role.MANAGER)
def postpone(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    intro = ""
    if auction.closes_at:
        latest = clock.format_time(preconditions.latest_close(auction))
        longest = format_duration(auction.rulebook.max_postponement)
        intro = f"Bidding closes at {clock.format_time(auction.closes_at)}. That can move by {longest} in all, to {latest}."
    form = PostponeForm(post_data(request), initial={"until": auction.closes_at})
    return auction_action_page(
        request,
        ctx,
        add_committee_field(form, auction, [CommitteeTopic.POSTPONEMENT]),
        partial(lifecycle.postpone_close, auction, by=request.user),
        precondition=preconditions.postpone,
        title="Postpone the close",
        intro=intro,
        submit="Postpone, and tell everyone",
        done="The close is postponed, and everyone has been told.",
    )


@auction_view(Role.MANAGER)
def abandon(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    topics = [CommitteeTopic.ABANDONMENT] if auction.announced_at else []
    return auction_action_page(
        request,
        ctx,
        add_committee_field(PublicReasonForm(post_data(request)), auction, topics),
        partial(lifecycle.abandon, auction, by=request.user),
        precondition=preconditions.abandon,
        title="Abandon the auction",
        intro="Nothing is sold and every bid lapses. The positions can go into a new auction. This cannot be undone.",
        submit="Abandon the auction",
        danger=True,
        done="The auction is abandoned, and its positions are unassigned again.",
    )


@auction_view(Role.MANAGER)
def remind(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return auction_action_page(
        request,
        ctx,
        Form(post_data(request)),
        partial(lifecycle.remind_now, ctx.auction, by=request.user),
        precondition=preconditions.remind,
        title="Remind the firms that are short",
        intro="Each is told when bidding closes, on which lots it is short, and what a miss would cost it.",
        submit="Send the reminder",
        done="The firms that are short have been reminded.",
    )
