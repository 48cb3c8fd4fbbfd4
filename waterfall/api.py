"""The API's root, and its routes for a released auction (docs/api.md)."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.urls import URLPattern, path, re_path
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, Router

from auctions.api import attachments, lots, submissions
from auctions.api.auth import Call, Token, answer, answer_refusals, enter, problem
from auctions.api.schemas import answers
from auctions.bidding.actions.decisions import note_book_opened
from auctions.context import Sight
from auctions.models import Party, State
from auctions.parties.actions.undertakings import note_viewing
from dmsite.errors import Conflict
from members.models import Role
from waterfall.cases import Statement, statement_of
from waterfall.ledger.queries import sees_names
from waterfall.reports.release_data import Release
from waterfall.reports.trades import Trade, Trades
from waterfall.results.queries.own_results import proof_for
from waterfall.rules import own_part

router = Router(tags=["Results"])
_AFTER_RELEASE = answers(dict[str, Any], 403, 404, 409)
_RECORDS_A_PIECE = 1000


@router.get("auctions/{auction_id}/result", response=_AFTER_RELEASE, url_name="result")
def get_result(request: Call, auction_id: str) -> HttpResponse:
    """The whole result for the house. A firm gets its own part, and the `proof` that its bids were in the book."""
    sight = enter(request, auction_id)
    statement = _released(sight)
    if not (party := sight.party):
        return answer(_in_full(sight, statement).result)
    _note_own_viewing(request, party, "The result")
    own = own_part(statement.case, statement.result, party.code)
    return answer(own | {"proof": proof_for(party, statement.row)})


@router.get("auctions/{auction_id}/case", response=_AFTER_RELEASE, url_name="case")
def get_case(request: Call, auction_id: str) -> HttpResponse:
    """For the house: the released case, from which `dms replay` gives the result."""
    sight = enter(request, auction_id)
    if sight.party:
        raise PermissionDenied("The case holds every firm's bids, so it is for the house alone.")
    return answer(_in_full(sight, _released(sight)).case)


@router.get("auctions/{auction_id}/trades", response=answers(list[Trade], 403, 404, 409), url_name="trades")
def get_trades(request: Call, auction_id: str) -> StreamingHttpResponse:
    """The trade file's rows, streamed. A firm gets its own, with those that it clears for its direct customers."""
    sight = enter(request, auction_id)
    if sight.user.role == Role.COMMITTEE:
        raise PermissionDenied("The trades are for managers, auditors and the firms that won them.")
    release = Release(_released(sight).row)
    if party := sight.party:
        _note_own_viewing(request, party, "Your new contracts")
    else:
        note_book_opened(sight.auction, by=sight.user)
    return StreamingHttpResponse(
        _json_list(Trades(release, party).records()), content_type="application/json"
    )


def _json_list(records: Iterable[object]) -> Iterator[str]:
    """Not canonical JSON, which would put the terms out of order."""
    lines = (f"{',' if place else ''}\n{json.dumps(record)}" for place, record in enumerate(records))
    yield "["
    while piece := "".join(islice(lines, _RECORDS_A_PIECE)):
        yield piece
    yield "\n]\n"


def _note_own_viewing(request: Call, party: Party, what: str) -> None:
    if not party.is_admitted:
        raise PermissionDenied("Your firm was not admitted to this auction.")
    note_viewing(party, by=request.auth, what=f"{what}, through the API")


def _released(sight: Sight) -> Statement:
    if sight.state == State.ABANDONED:
        raise Conflict("The auction was abandoned, so it has no result.")
    if not (statement := statement_of(sight.auction)):
        raise Conflict("The result has not been released.")
    return statement


def _in_full(sight: Sight, statement: Statement) -> Statement:
    if not sees_names(sight.user, sight.auction.default):
        raise PermissionDenied(
            "This names the bidders, so the committee gets it once all of the default is sold. "
            "The console has the result without the names."
        )
    note_book_opened(sight.auction, by=sight.user)
    return statement


api = NinjaAPI(
    title="ccp-dms",
    version="1",
    description="Sealed-bid default auctions. Numbers are decimal strings, and times are ISO 8601.",
    urls_namespace="api",
    auth=Token(),
    docs_url=None,
)
answer_refusals(api)
for each in (lots.router, attachments.router, submissions.router, router):
    api.add_router("", each)


@csrf_exempt
def no_such_route(_request: HttpRequest) -> HttpResponse:
    return problem(404, "There is no such route. /api/v1/openapi.json lists them, and none ends in a slash.")


def _always_json(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @csrf_exempt
    @wraps(view)
    def answering(request: HttpRequest, **kwargs: str) -> HttpResponse:
        response = view(request, **kwargs)
        if response.status_code == 405:
            return problem(
                405, f"This route takes {response['Allow']}.", headers={"Allow": response["Allow"]}
            )
        return response

    return answering


_patterns, *_names = api.urls
_routes = [
    URLPattern(route.pattern, _always_json(route.callback), name=route.name)
    for route in _patterns
    if isinstance(route, URLPattern) and route.name != "api-root"
]
urlpatterns = [
    path("api/v1/", ([*_routes, path("", no_such_route, name="api-root")], _names[0], _names[1])),
    re_path(r"^api(?:/|$)", no_such_route, name="api_no_such_route"),
]
