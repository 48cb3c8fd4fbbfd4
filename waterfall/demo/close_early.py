"""Closes bidding early, so that a visitor need not wait. Only the demo allows this."""

from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.http import Http404, HttpResponse

from auctions import preconditions
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.locks import lock_as_manager
from auctions.models import Auction
from auctions.notices.kinds import NoticeKind
from auctions.setup.actions.specifications import publish_changes
from dmsite.records import audit
from dmsite.web.pages import button_action
from members.models import Role, User
from members.permissions import AuthenticatedRequest

EARLY_CLOSE_DELAY = timedelta(seconds=5)


@transaction.atomic
def _bring_close_forward(auction: Auction, *, by: User) -> None:
    now = lock_as_manager(auction, preconditions.bid, by=by)
    auction.closes_at = auction.planned_close = min(
        auction.window[1], (now + EARLY_CLOSE_DELAY).replace(microsecond=0)
    )
    auction.reminded_at = auction.reminded_at or now
    auction.save()
    audit.record("close.brought_forward", auction, by=by, until=auction.closes_at)
    publish_changes(auction, now, kind=NoticeKind.CLOSE_BROUGHT_FORWARD, reason="This is the demo.")


@auction_view(Role.MANAGER)
def close_early(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    return button_action(
        request,
        partial(_bring_close_forward, ctx.auction, by=request.user),
        done="Bidding closes in five seconds, and the lots then clear by themselves.",
        back=ctx.auction.get_absolute_url(),
    )
