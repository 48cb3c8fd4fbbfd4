"""What every route shares: the token, the caller's place in the auction, and answers as JSON."""

from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from ninja import NinjaAPI
from ninja.errors import AuthenticationError
from ninja.security import HttpBearer

from auctions.api.parameters import is_id
from auctions.api.schemas import FaultAt
from auctions.context import AuctionContext
from auctions.models import Auction, Default, Party
from auctions.permissions import get_auction_access, visible_defaults
from dmsite import house
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import FieldError, Refused
from dmsite.gateway.arrivals import ENVIRON_KEY
from dmsite.records import canonical
from dmsite.web import rate_limits
from dmsite.web.pages import http_status
from members.auth.queries import find_valid_token, sender_name
from members.models import REGISTER_READERS, User


class ApiRequest(HttpRequest):
    """A request with a good token."""

    auth: User


class NotFound(Http404):
    """Its text is the answer's. Any other 404 is about an auction."""


class Token(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        found = find_valid_token(token.strip())
        if found is None:
            return None
        for name, most, whose in (
            (found.digest[:32], limits.REQUESTS_PER_MINUTE, "A token"),
            (sender_name(found.user), limits.FIRM_REQUESTS_PER_MINUTE, "A firm's tokens together"),
        ):
            rate_limits.require_within_limit(name, most, f"{whose} may make {most:,} requests a minute.")
        house.load()
        return found.user


def get_context(request: ApiRequest, auction_id: str) -> AuctionContext:
    return AuctionContext(request.auth, *_check_access(request, auction_id), clock.now())


def get_own_party(request: ApiRequest, auction_id: str) -> Party:
    _, party = _check_access(request, auction_id)
    if party is None:
        raise PermissionDenied("Bids are sealed: only a firm can read or send its own.")
    return party


def require_staff(request: ApiRequest) -> None:
    if request.auth.role not in REGISTER_READERS:
        raise PermissionDenied("This is for the clearing house's managers and auditors.")


def require_manager(request: ApiRequest) -> None:
    if not request.auth.is_manager:
        raise PermissionDenied("This is for the clearing house's managers.")


def get_default(request: ApiRequest, default_id: str) -> Default:
    """For managers and auditors. A drill's token finds only its own."""
    require_staff(request)
    found = visible_defaults(request.auth).filter(pk=int(default_id)).first() if is_id(default_id) else None
    if found is None:
        raise NotFound("There is no such default, or you do not have access to it.")
    return found


def _check_access(request: ApiRequest, auction_id: str) -> tuple[Auction, Party | None]:
    if not is_id(auction_id):
        raise Http404
    auction, party, needs_undertaking = get_auction_access(request.auth, int(auction_id))
    if needs_undertaking:
        page = settings.SITE_URL + reverse("undertaking", args=[auction.default_id])
        raise PermissionDenied(
            f"The owner of this token must first accept the duty of confidentiality, at {page}"
        )
    return auction, party


def json_response(content: object, status: int = 200, headers: dict[str, str] | None = None) -> HttpResponse:
    return HttpResponse(canonical.dumps(content) + "\n", "application/json", status, headers=headers)


def error_response(
    status: int,
    detail: str,
    errors: Sequence[FieldError] = (),
    headers: dict[str, str] | None = None,
    received_at: datetime | None = None,
) -> HttpResponse:
    timed = {"received_at": received_at} if received_at else {}
    return json_response({"detail": detail, "faults": list_errors(errors)} | timed, status, headers)


def list_errors(errors: Sequence[FieldError]) -> list[FaultAt]:
    return [{"field": error.field, "message": error.message} for error in errors[: limits.ERRORS_LISTED]]


def summarize_errors(errors: Sequence[FieldError]) -> str:
    return f"{errors[0]} (and {len(errors) - 1:,} more)" if len(errors) > 1 else str(errors[0])


def _handle_exception(request: HttpRequest, error: object) -> HttpResponse:
    arrival = request.META.get(ENVIRON_KEY) if request.method == "PUT" else None
    match error:
        case Refused(errors=errors):
            return error_response(
                http_status(error), summarize_errors(errors), errors, None, arrival and arrival.at
            )
        case AuthenticationError():
            detail = "Send a token that has not expired or been revoked, as `Authorization: Bearer TOKEN`."
            return error_response(401, detail, headers={"WWW-Authenticate": "Bearer"})
        case NotFound():
            return error_response(404, str(error))
        case PermissionDenied():
            return error_response(403, str(error))
        case rate_limits.OverLimit(wait=wait):
            return error_response(429, str(error), (), {"Retry-After": str(wait)}, arrival and arrival.at)
    return error_response(404, "There is no such auction, or you are not in it.")


def add_exception_handlers(api: NinjaAPI) -> None:
    for kind in (Refused, AuthenticationError, PermissionDenied, rate_limits.OverLimit, Http404):
        api.add_exception_handler(kind, _handle_exception)
