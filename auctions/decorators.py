"""View decorators that load a default or an auction and check access to it."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions.context import Sight
from auctions.models import Default
from auctions.permissions import owes_undertaking, place_of, visible_defaults
from dmsite.db import clock
from members.models import Role
from members.permissions import Request, View, for_roles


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
