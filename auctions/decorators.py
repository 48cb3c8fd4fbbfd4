"""View decorators that load a default or an auction and check access to it."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions.context import AuctionContext
from auctions.models import Default
from auctions.permissions import get_auction_access, needs_undertaking, visible_defaults
from dmsite.db import clock
from members.models import Role
from members.permissions import AuthenticatedRequest, View, role_required


def redirect_to_undertaking(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return HttpResponseRedirect(
        f"{reverse('undertaking', args=[default.pk])}?{urlencode({'next': request.path})}"
    )


def auction_view(*roles: Role, before_admission: bool = False) -> Callable[[View], View]:
    """For a URL with `auction_id`. The view gets an `AuctionContext` in its place."""

    def guard(view: View) -> View:
        @role_required(*roles)
        @wraps(view)
        def guarded(request: AuthenticatedRequest, auction_id: int, **kwargs: Any) -> HttpResponse:
            access = get_auction_access(request.user, auction_id)
            if access.needs_undertaking:
                return redirect_to_undertaking(request, access.auction.default)
            ctx = AuctionContext(request.user, access.auction, access.party, clock.now())
            if not (ctx.is_admitted or before_admission):
                raise PermissionDenied(
                    "Your firm will see the lots once it has been admitted to the auction."
                )
            return view(request, ctx, **kwargs)

        return guarded

    return guard


def default_view(*roles: Role) -> Callable[[View], View]:
    """For a URL with `default_id`. The view gets the `Default` in its place."""

    def guard(view: View) -> View:
        @role_required(*roles)
        @wraps(view)
        def guarded(request: AuthenticatedRequest, default_id: int, **kwargs: Any) -> HttpResponse:
            default = get_object_or_404(visible_defaults(request.user), pk=default_id)
            if needs_undertaking(request.user, default):
                return redirect_to_undertaking(request, default)
            return view(request, default, **kwargs)

        return guarded

    return guard
