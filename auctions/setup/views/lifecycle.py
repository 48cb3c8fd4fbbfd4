"""Timing, announcing, postponing and abandoning an auction."""

from datetime import timedelta
from functools import partial

from django.http import HttpResponse

from auctions import preconditions
from auctions.committee.forms import with_committee
from auctions.committee.queries import announcement_topics
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.labels import duration_words
from auctions.notices import texts
from auctions.pages import auction_action
from auctions.parties.actions.register_sync import follow_register
from auctions.rules import Topic
from auctions.setup.actions import lifecycle, lots
from auctions.setup.forms.lots import PostponeForm, PublicReasonForm, TimesForm
from auctions.setup.queries.checklist import announcement_checks, blockers, passed_opening
from dmsite.db import clock
from dmsite.web.forms import Form
from dmsite.web.pages import posted
from members.models import Role
from members.permissions import Request

TIME_TO_ANNOUNCE = timedelta(minutes=15)
USUAL_WINDOW = timedelta(hours=1)


@in_auction(Role.MANAGER)
def times(request: Request, sight: Sight) -> HttpResponse:
    auction, notice = sight.auction, sight.auction.rulebook.least_notice
    opens_at = auction.opens_at or sight.now + notice + TIME_TO_ANNOUNCE
    initial = {
        "opens_at": opens_at,
        "closes_at": auction.closes_at or opens_at + USUAL_WINDOW,
        "circular": auction.circular,
    }
    form = TimesForm(posted(request), auction=auction, initial=initial)
    if auction.announced_at:
        with_committee(form, auction, [Topic.POSTPONEMENT], required=False)
    rule = (
        f" These terms want {duration_words(notice)} between the announcement and the opening."
        if notice
        else ""
    )
    return auction_action(
        request,
        sight,
        form,
        partial(lots.set_times, auction, by=request.user),
        gate=preconditions.correct,
        title="Set the times",
        intro=f"It is now {clock.written(sight.now.replace(second=0))}. All the lots open and close together.{rule}",
        submit="Save the times",
        done="The times are set.",
    )


@in_auction(Role.MANAGER)
def announce(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    follow_register(auction)
    closed = sight.why_not(preconditions.edit_draft) or " ".join(
        blockers(announcement_checks(auction, sight.now))
    )
    return auction_action(
        request,
        sight,
        with_committee(Form(posted(request)), auction, announcement_topics(auction)),
        partial(lifecycle.announce, auction, by=request.user),
        gate=preconditions.edit_draft,
        closed=closed,
        template="auctions/setup/announce.html",
        circular="" if closed else texts.circular(auction, auction.lots.all()),
        warnings=[] if closed else list(passed_opening(auction, sight.now)),
        title="Announce the auction",
        intro="Every participant gets this circular, the specifications and its own requirement, at the same moment. "
        "The parties' figures are fixed as they now stand in the register.",
        submit="Announce",
        done="The auction is announced. Bidding will open and close by itself.",
    )


@in_auction(Role.MANAGER)
def postpone(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    intro = ""
    if auction.closes_at:
        latest = clock.written(preconditions.latest_close(auction))
        longest = duration_words(auction.rulebook.longest_postponement)
        intro = f"Bidding closes at {clock.written(auction.closes_at)}. That can move by {longest} in all, to {latest}."
    form = PostponeForm(posted(request), initial={"until": auction.closes_at})
    return auction_action(
        request,
        sight,
        with_committee(form, auction, [Topic.POSTPONEMENT]),
        partial(lifecycle.postpone_close, auction, by=request.user),
        gate=preconditions.postpone,
        title="Postpone the close",
        intro=intro,
        submit="Postpone, and tell everyone",
        done="The close is postponed, and everyone has been told.",
    )


@in_auction(Role.MANAGER)
def abandon(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    topics = [Topic.ABANDONMENT] if auction.announced_at else []
    return auction_action(
        request,
        sight,
        with_committee(PublicReasonForm(posted(request)), auction, topics),
        partial(lifecycle.abandon, auction, by=request.user),
        gate=preconditions.abandon,
        title="Abandon the auction",
        intro="Nothing is sold and every bid lapses. The positions can go into a new auction. This cannot be undone.",
        submit="Abandon the auction",
        danger=True,
        done="The auction is abandoned, and its positions are unassigned again.",
    )
