"""When a request cannot go through, the page says why and offers back what was typed.

Nothing here reads the database or the session, and nothing that was typed is stored.
"""

import re
import sys
from contextlib import suppress

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import CsrfViewMiddleware, get_token
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.http import escape_leading_slashes
from django.views.decorators.http import require_GET

from dmsite.conf import limits
from dmsite.db import clock
from dmsite.db.outages import is_outage
from dmsite.gateway.arrivals import ENVIRON_KEY
from dmsite.house import house_name
from dmsite.records import canonical

_TOKEN_FIELD = "csrfmiddlewaretoken"
_PASSWORD_FIELD = re.compile("password", re.IGNORECASE)
_FAILED = "The server failed, and has logged the error."
_UNAVAILABLE = "The database is not answering. Send the request again, with the same Idempotency-Key if any."


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception, whichever view or middleware raised it."""
    return unavailable(request) if is_outage(sys.exception()) else _error(request, 500, _FAILED)


def unavailable(request: HttpRequest) -> HttpResponse:
    """The database is away, is read-only, or did not grant a lock in time."""
    response = _error(request, 503, _UNAVAILABLE)
    response["Retry-After"] = "5"
    return response


def too_many_requests(request: HttpRequest, detail: str, wait: int = 1) -> HttpResponse:
    response = _error(request, 429, detail)
    response["Retry-After"] = str(wait)
    return response


def timed_out(_request: HttpRequest) -> HttpResponse:
    detail = "The body did not arrive whole. Send it again."
    return JsonResponse({"detail": detail}, status=408, headers={"Connection": "close"})


def _error(request: HttpRequest, status: int, detail: str) -> HttpResponse:
    arrival = request.META.get(ENVIRON_KEY) if request.method in ("POST", "PUT") else None
    arrived_at = arrival.moment if arrival else None
    if not request.path.startswith("/api/"):
        arrived = clock.format_time(arrived_at, seconds=True) if arrived_at else ""
        return _error_page(request, f"{status}.html", status, detail=detail, arrived=arrived)
    timed = {"received_at": canonical.format_utc(arrived_at)} if arrived_at else {}
    return JsonResponse({"detail": detail} | timed, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The body is unreadable, so nothing can be offered back. The browser's Back button still has it."""
    if is_outage(exception):
        # Django takes a session that it could not save for one that was deleted.
        return unavailable(request)
    too_large = isinstance(exception, RequestDataTooBig | TooManyFieldsSent)
    if request.path.startswith("/api/"):
        detail = "The request is too large." if too_large else "The request cannot be read."
        return JsonResponse({"detail": detail}, status=413 if too_large else 400)
    context = {"house_name": house_name(), "too_large": too_large, "limits": limits}
    return HttpResponse(render_to_string("400.html", context), status=413 if too_large else 400)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The view for a failed CSRF check."""
    return _error_page(request, "403_csrf.html", 403)


def session_expired_response(request: HttpRequest) -> HttpResponse | None:
    """The answer to a form from one of our pages whose session has ended; none for any other request."""
    # Sending such a page's poll to the sign-in page would take what was typed with it.
    polls_beside_form = request.headers.get("X-Background") == "keep-page"
    return (
        _error_page(request, "signed_out.html", 403)
        if polls_beside_form or _is_same_origin_post(request)
        else None
    )


@require_GET
def form_token(request: HttpRequest) -> HttpResponse:
    """Signing in changes the CSRF token, so a kept form asks for the new one. No other site can read it."""
    return JsonResponse({"token": get_token(request)})


class _CsrfCheck(CsrfViewMiddleware):
    """Django's own check, for a client that names no origin, without calling the failure view."""

    def _reject(self, request: HttpRequest, reason: str) -> HttpResponse:
        return HttpResponse(status=403)


def _is_same_origin_post(request: HttpRequest) -> bool:
    """Offering another site's fields with a good token would make one click a forged request."""
    if request.method != "POST":
        return False
    # A body that is too large or malformed cannot be offered back.
    with suppress(Exception):
        has_token = _TOKEN_FIELD in request.POST
        if site := request.headers.get("Sec-Fetch-Site"):
            return site == "same-origin"
        if origin := request.headers.get("Origin"):
            return origin in (settings.SITE_URL, f"{request.scheme}://{request.get_host()}")
        return has_token and not _CsrfCheck(form_token).process_view(request, form_token, (), {})
    return False


def _resubmit_context(request: HttpRequest) -> dict[str, object]:
    passwords = [name for name in request.POST if _PASSWORD_FIELD.search(name)]
    fields = [
        (name, value)
        for name, values in request.POST.lists()
        if name != _TOKEN_FIELD and name not in passwords
        for value in values
    ]
    return {"kept": True, "fields": fields, "passwords": passwords, "files": list(request.FILES.items())}


def _error_page(request: HttpRequest, template: str, status: int, **facts: object) -> HttpResponse:
    context: dict[str, object] = {
        "house_name": house_name(),
        "is_demo": settings.DEMO,
        "address": escape_leading_slashes(request.get_full_path()),
        "is_post": request.method == "POST",
        "csrf_token": get_token(request),
        **facts,
    }
    headers = {}
    if "HX-Request" in request.headers:
        # The form is still on the page, so only a note is added above it.
        context["layout"] = "parts/error_note.html"
        headers = {"HX-Retarget": "#interruption"}
    elif _is_same_origin_post(request):
        context |= _resubmit_context(request)
    # Without the request, no context processor looks for the user.
    response = HttpResponse(render_to_string(template, context), status=status, headers=headers)
    add_never_cache_headers(response)
    return response
