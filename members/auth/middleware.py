"""Idle sessions end, and a session without a second factor can do nothing but set one up."""

import time

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import Resolver404, resolve

from dmsite.records import audit
from dmsite.web.middleware import Handler
from members.auth.sessions import SECOND_FACTOR, SEEN_AT
from members.models import User

# Activity is noted at most this often, so that most requests write nothing.
_ACTIVITY_INTERVAL_SECONDS = 30
_MFA_EXEMPT_URLS = {
    "account_logout",
    "account_reauthenticate",
    "confirm_sign_in",
    "mfa_activate_totp",
    "mfa_add_webauthn",
    "mfa_index",
    "openid_connect_callback",
    "openid_connect_login",
    "use_link",
}


def enforce_idle_timeout_and_mfa(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if auth.SESSION_KEY in request.session and isinstance(request.user, User):
            if _has_been_idle(request):
                # The request goes on as a stranger's, and its page decides what to do about that.
                _end_session(
                    request, request.user, f"after {settings.IDLE_SECONDS // 60} minutes without activity"
                )
            elif _lacks_second_factor(request) and (detour := _mfa_redirect(request, request.user)):
                return detour
        return get_response(request)

    return middleware


def _has_been_idle(request: HttpRequest) -> bool:
    now = time.time()
    quiet = now - request.session.setdefault(SEEN_AT, now)
    if quiet > settings.IDLE_SECONDS:
        return True
    if quiet > _ACTIVITY_INTERVAL_SECONDS and "X-Background" not in request.headers:
        request.session[SEEN_AT] = now
    return False


def _lacks_second_factor(request: HttpRequest) -> bool:
    return settings.REQUIRE_MFA and not settings.DEMO and not request.session.get(SECOND_FACTOR)


def _mfa_redirect(request: HttpRequest, user: User) -> HttpResponse | None:
    if Authenticator.objects.filter(user=user).exists():
        _end_session(request, user, "because a second factor was set up in another session")
        return redirect_to_login(request.get_full_path())
    request.needs_second_factor = True  # type: ignore[attr-defined]
    try:
        is_open = resolve(request.path_info).url_name in _MFA_EXEMPT_URLS
    except Resolver404:
        return None
    return None if is_open else redirect("mfa_index")


def _end_session(request: HttpRequest, user: User, why: str) -> None:
    audit.record("session.ended", user, by=audit.SYSTEM, person=str(user), reason=why)
    auth.logout(request)
    messages.warning(request, f"You were signed out {why}. Sign in to carry on.")
