"""What every route shares: the token, the caller's place in the auction, and answers as JSON."""

from collections.abc import Iterable

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, Throttled
from ninja.security import HttpBearer

from auctions.context import Sight
from auctions.models import Auction, Party
from auctions.permissions import place_of
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Fault, Refused
from dmsite.records import canonical
from dmsite.web import rate_limits
from dmsite.web.pages import status_of
from members.auth.queries import user_for_token
from members.models import User

_LONGEST_ID = 18


class Call(HttpRequest):
    """A request with a good token."""

    auth: User


class Token(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        found = user_for_token(token.strip())
        if found and (wait := rate_limits.seconds_to_wait(found.digest[:32])):
            raise Throttled(wait)
        return found.user if found else None


def enter(request: Call, auction_id: str) -> Sight:
    return Sight(request.auth, *_place(request, auction_id), clock.now())


def enter_as_firm(request: Call, auction_id: str) -> Party:
    _, party = _place(request, auction_id)
    if party is None:
        raise PermissionDenied("Bids are sealed: only a firm can read or send its own.")
    return party


def _place(request: Call, auction_id: str) -> tuple[Auction, Party | None]:
    if not (auction_id.isascii() and auction_id.isdigit() and len(auction_id) <= _LONGEST_ID):
        raise Http404
    auction, party, owes_undertaking = place_of(request.auth, int(auction_id))
    if owes_undertaking:
        page = settings.SITE_URL + reverse("undertaking", args=[auction.default_id])
        raise PermissionDenied(
            f"The owner of this token must first accept the duty of confidentiality, at {page}"
        )
    return auction, party


def answer(content: object, status: int = 200, headers: dict[str, str] | None = None) -> HttpResponse:
    return HttpResponse(canonical.dumps(content) + "\n", "application/json", status, headers=headers)


def problem(
    status: int, detail: str, faults: Iterable[Fault] = (), headers: dict[str, str] | None = None
) -> HttpResponse:
    listed = [{"field": fault.field, "message": fault.message} for fault in faults]
    return answer({"detail": detail, "faults": listed}, status, headers)


def _problem_for(_request: HttpRequest, error: object) -> HttpResponse:
    match error:
        case Refused(faults=faults):
            more = f" (and {len(faults) - 1:,} more)" if len(faults) > 1 else ""
            return problem(status_of(error), f"{faults[0]}{more}", faults)
        case AuthenticationError():
            detail = "Send a token that has not expired or been revoked, as `Authorization: Bearer TOKEN`."
            return problem(401, detail, headers={"WWW-Authenticate": "Bearer"})
        case PermissionDenied():
            return problem(403, str(error))
        case Throttled(wait=wait):
            detail = (
                f"A token may make {limits.REQUESTS_A_MINUTE:,} requests a minute. Try again in {wait} s."
            )
            return problem(429, detail, headers={"Retry-After": str(wait)})
    return problem(404, "There is no such auction, or you are not in it.")


def answer_refusals(api: NinjaAPI) -> None:
    for kind in (Refused, AuthenticationError, PermissionDenied, Throttled, Http404):
        api.add_exception_handler(kind, _problem_for)
