"""What every page of a default or an auction shares: who gets in, its header, and its action form."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions.gates import Gate
from auctions.models import Default
from auctions.queries.next_step import deadline, next_step
from auctions.queries.sight import Sight, owes_undertaking, place_of, visible_defaults
from dmsite import clock
from dmsite.forms import Form
from dmsite.pages import action_page
from members.access import Request, View, for_roles
from members.models import Role

AUCTION_LAYOUT = "auctions/auction_layout.html"
DEFAULT_LAYOUT = "auctions/default_layout.html"


def to_undertaking(request: Request, default: Default) -> HttpResponse:
    return HttpResponseRedirect(
        f"{reverse('undertaking', args=[default.pk])}?{urlencode({'next': request.path})}"
    )


def in_auction(*roles: Role, before_admission: bool = False) -> Callable[[View], View]:
    """For a URL with `auction_id`. The view gets a `Sight` in its place."""

    def guard(view: View) -> View:
        @for_roles(*roles)
        @wraps(view)
        def guarded(request: Request, auction_id: int, **kwargs: Any) -> HttpResponse:
            place = place_of(request.user, auction_id)
            if place.owes_undertaking:
                return to_undertaking(request, place.auction.default)
            sight = Sight(request.user, place.auction, place.party, clock.now())
            if not (sight.is_admitted or before_admission):
                raise PermissionDenied(
                    "Your firm will see the lots once it has been admitted to the auction."
                )
            return view(request, sight, **kwargs)

        return guarded

    return guard


def in_default(*roles: Role) -> Callable[[View], View]:
    """For a URL with `default_id`. The view gets the `Default` in its place."""

    def guard(view: View) -> View:
        @for_roles(*roles)
        @wraps(view)
        def guarded(request: Request, default_id: int, **kwargs: Any) -> HttpResponse:
            default = get_object_or_404(visible_defaults(request.user), pk=default_id)
            if owes_undertaking(request.user, default):
                return to_undertaking(request, default)
            return view(request, default, **kwargs)

        return guarded

    return guard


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
    """`dmsite.pages.action_page` under the auction's header, on offer while the gate is open."""
    page = {"back": sight.auction.get_absolute_url(), "closed": sight.why_not(gate)} | page
    return action_page(request, form, act, layout=AUCTION_LAYOUT, **header_of(sight) | page)


def default_action(
    request: Request, default: Default, form: Form, act: Callable[..., Any], **page: Any
) -> HttpResponse:
    page = {"back": default.get_absolute_url()} | page
    if default.concluded_at:
        page["closed"] = "The default has been concluded."
    return action_page(request, form, act, layout=DEFAULT_LAYOUT, default=default, **page)
