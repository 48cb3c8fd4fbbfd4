"""What the pages of a default or an auction share: the header, and the action form."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from auctions.context import Sight
from auctions.models import Default
from auctions.preconditions import Gate
from auctions.setup.queries.next_action import deadline, next_step
from dmsite.web.forms import Form
from dmsite.web.pages import action_page
from members.permissions import Request

AUCTION_LAYOUT = "auctions/auction_layout.html"
DEFAULT_LAYOUT = "auctions/default_layout.html"


def header_of(sight: Sight) -> dict[str, Any]:
    auction = sight.auction
    return {
        "sight": sight,
        "auction": auction,
        "default": auction.default,
        "party": sight.party,
        "can": sight.can,
        "step": next_step(sight),
        "deadline": deadline(sight),
    }


def auction_page(
    request: Request, sight: Sight, template: str, status: int = 200, **context: Any
) -> HttpResponse:
    return render(request, template, header_of(sight) | context, status=status)


def auction_action(
    request: Request, sight: Sight, form: Form, act: Callable[..., Any], *, gate: Gate, **page: Any
) -> HttpResponse:
    """`dmsite.web.pages.action_page` under the auction's header, on offer while the gate is open."""
    page = {"back": sight.auction.get_absolute_url(), "closed": sight.why_not(gate)} | page
    return action_page(request, form, act, layout=AUCTION_LAYOUT, **header_of(sight) | page)


def default_action(
    request: Request, default: Default, form: Form, act: Callable[..., Any], **page: Any
) -> HttpResponse:
    page = {"back": default.get_absolute_url()} | page
    if default.concluded_at:
        page["closed"] = "The default has been concluded."
    return action_page(request, form, act, layout=DEFAULT_LAYOUT, default=default, **page)
