"""What the pages of a default or an auction share: the header, and the action form."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from auctions.context import AuctionContext
from auctions.models import Default
from auctions.preconditions import Precondition
from auctions.setup.queries.next_action import next_action, next_deadline
from dmsite.web.forms import Form
from dmsite.web.pages import action_page
from members.permissions import AuthenticatedRequest

AUCTION_LAYOUT = "auctions/auction_layout.html"
DEFAULT_LAYOUT = "auctions/default_layout.html"


def header_context(ctx: AuctionContext) -> dict[str, Any]:
    auction = ctx.auction
    return {
        "ctx": ctx,
        "auction": auction,
        "default": auction.default,
        "party": ctx.party,
        "can": ctx.can,
        "step": next_action(ctx),
        "deadline": next_deadline(ctx),
    }


def render_auction_page(
    request: AuthenticatedRequest, ctx: AuctionContext, template: str, status: int = 200, **context: Any
) -> HttpResponse:
    return render(request, template, header_context(ctx) | context, status=status)


def auction_action_page(
    request: AuthenticatedRequest,
    ctx: AuctionContext,
    form: Form,
    act: Callable[..., Any],
    *,
    precondition: Precondition,
    **page: Any,
) -> HttpResponse:
    """`dmsite.web.pages.action_page` under the auction's header, on offer while the precondition is open."""
    page = {"back": ctx.auction.get_absolute_url(), "closed": ctx.unavailable_reason(precondition)} | page
    return action_page(request, form, act, layout=AUCTION_LAYOUT, **header_context(ctx) | page)


def default_action_page(
    request: AuthenticatedRequest, default: Default, form: Form, act: Callable[..., Any], **page: Any
) -> HttpResponse:
    page = {"back": default.get_absolute_url()} | page
    if default.concluded_at:
        page["closed"] = "The default has been concluded."
    return action_page(request, form, act, layout=DEFAULT_LAYOUT, default=default, **page)
