"""Who may open a page, and who may call an action."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from dmsite import interruptions
from members.models import Role, User


class Request(HttpRequest):
    """The request of someone who is signed in."""

    user: User


View = Callable[..., HttpResponse]


def require_role(user: User, *roles: Role) -> None:
    if not user.is_active or user.role not in roles:
        raise PermissionDenied(f"This is not for your role ({user.get_role_display().lower()}).")


def for_roles(*roles: Role) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            if not request.user.is_authenticated:
                return interruptions.signed_out(request) or redirect_to_login(request.get_full_path())
            require_role(request.user, *roles)
            return view(cast(Request, request), **kwargs)

        return guarded

    return guard
