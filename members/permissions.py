"""Who may open a page, and who may call an action."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from allauth.account.adapter import get_adapter
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from dmsite.web import error_views
from members.auth import sessions
from members.models import Role, User


class AuthenticatedRequest(HttpRequest):
    """The request of someone who is signed in."""

    user: User


View = Callable[..., HttpResponse]


def require_role(user: User, *roles: Role) -> None:
    if not user.is_active or user.role not in roles:
        raise PermissionDenied(f"This is not for your role ({user.get_role_display().lower()}).")


def role_required(*roles: Role) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            if not request.user.is_authenticated:
                return error_views.session_expired_response(request) or redirect_to_login(
                    request.get_full_path()
                )
            require_role(request.user, *roles)
            return view(cast(AuthenticatedRequest, request), **kwargs)

        return guarded

    return guard


def reauthentication_required(view: View) -> View:
    """Ask people to confirm who they are, unless they did in the last five minutes. Goes under `for_roles`.

    A form that is sent too late is not replayed: they come back to its page, to see it afresh.
    """

    @wraps(view)
    def guarded(request: AuthenticatedRequest, **kwargs: Any) -> HttpResponse:
        if sessions.recently_authenticated(request):
            return view(request, **kwargs)
        adapter, back = get_adapter(request), request.get_full_path()
        if request.method == "POST" and adapter.is_safe_url(page := request.headers.get("Referer", "")):
            back = page
        return redirect_to_login(back, adapter.get_reauthentication_methods(request.user)[0]["url"])

    return guarded
