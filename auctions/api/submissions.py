"""A firm's bids."""

import json
import re
from datetime import datetime
from itertools import islice

from django.http import HttpResponse
from ninja import Router

from auctions import preconditions
from auctions.api import schemas
from auctions.api.auth import ApiRequest, get_own_party, json_response
from auctions.api.bodies import read_body
from auctions.bidding.actions import submissions
from auctions.bidding.queries import account_warnings
from auctions.bidding.rate_limit import count_submission
from auctions.bidding.receipts import full_receipt
from auctions.book import is_stale
from auctions.models import Party
from auctions.permissions import require_trader
from auctions.rules import parse_case
from auctions.rules.field_reader import printable
from dmsite.conf import limits
from dmsite.errors import Conflict, FieldError, Refused, raise_if_errors, require
from dmsite.gateway.arrivals import arrival_of

router = Router(tags=["Bids"])
_PATH = "auctions/{auction_id}/submission"
_WARNINGS_IN_HEADER = 5
_MOST_VALUES = 15 * limits.BIDS_IN_SUBMISSION
# A text, even one that never ends, or a mark that begins a value.
_TOKEN = re.compile(r""""[^"\\]*+(?:\\.[^"\\]*+)*+"?|[,\[{]""", re.DOTALL)
_HEADERS = {
    "Idempotency-Key": "Up to 200 characters. The same key with the same bids gets the same receipt.",
    "If-Match": f"The id of the receipt that this replaces, or `{submissions.NO_SUBMISSION}`. Any other gets 409.",
}
_BODY = {
    "type": "object",
    "properties": {
        "bids": {
            "type": "array",
            "items": {"$ref": "#/components/schemas/Bid"},
            "maxItems": limits.BIDS_IN_SUBMISSION,
        }
    },
    "required": ["bids"],
    "additionalProperties": False,
}
# The route reads the request itself, so that numbers stay exact and a closed auction says so first.
_REQUEST = {
    "requestBody": {"required": True, "content": {"application/json": {"schema": _BODY}}},
    "parameters": [
        {"in": "header", "name": name, "description": text, "required": False, "schema": {"type": "string"}}
        for name, text in _HEADERS.items()
    ],
}


@router.get(_PATH, response=schemas.response_schemas(schemas.InForce, 403, 404), url_name="submission")
def get_submission(request: ApiRequest, auction_id: str) -> HttpResponse:
    """The firm's bids in force, and their receipt."""
    party = get_own_party(request, auction_id)
    if (submission := party.submission) is None:
        return json_response(
            {"bids": [], "receipt": None, "lapsed_lots": []}, headers=_etag(submissions.NO_SUBMISSION)
        )
    receipt = full_receipt(submission, party.auction)
    lapsed = [lot.code for lot in party.auction.lots.all() if is_stale(submission, lot)]
    content: dict[str, object] = {"bids": receipt["bids"], "receipt": receipt, "lapsed_lots": lapsed}
    if warnings := account_warnings(party, receipt["bids"]):
        content["warnings"] = [{"field": each.field, "message": each.message} for each in warnings]
    return json_response(content, headers=_etag(receipt["id"]))


@router.put(
    _PATH,
    response=schemas.response_schemas(schemas.Receipt, 403, 404, 409, 422),
    url_name="submission",
    openapi_extra=_REQUEST,
)
def put_submission(request: ApiRequest, auction_id: str) -> HttpResponse:
    """Put these bids in place of all the firm's earlier ones. An empty list withdraws them.

    A `Warning` header points out accepted bids whose account and customer disagree. GET lists them all.
    """
    party = get_own_party(request, auction_id)
    require_trader(request.auth, party)
    count_submission(party)
    key = request.headers.get("Idempotency-Key", "").strip()
    try:
        bids = _parse_bids(request)
    except Refused as unread:
        refusal = _prefer_closed_error(party, unread, arrival_of(request).at)
        submissions.audit_refusal(party, refusal, by=request.auth, arrived_at=arrival_of(request).at)
        raise refusal from None
    arrival, replaces = arrival_of(request), _if_match(request, party)
    try:
        stored = submissions.submit(
            party, bids, by=request.auth, idempotency_key=key, replaces=replaces, arrival=arrival
        )
    except Refused as refusal:
        raise _prefer_closed_error(party, refusal, arrival.at) from None
    receipt = full_receipt(stored, party.auction)
    warning = _warning_header(account_warnings(party, receipt["bids"]))
    return json_response(receipt, headers=_etag(str(stored.id)) | warning)


def _warning_header(warnings: list[FieldError]) -> dict[str, str]:
    """Not in the body, which is the receipt: one more field there would fail the check of its signature."""
    shown = [f'299 - "{each.field}: {each.message}"' for each in warnings[:_WARNINGS_IN_HEADER]]
    return {"Warning": ", ".join(shown)} if shown else {}


def _prefer_closed_error(party: Party, refusal: Refused, arrived_at: datetime) -> Refused:
    closed = "" if isinstance(refusal, Conflict) else preconditions.bid(party.auction, arrived_at)
    return Conflict(closed) if closed else refusal


def _etag(receipt_id: str) -> dict[str, str]:
    return {"ETag": f'"{receipt_id}"'}


def _if_match(request: ApiRequest, party: Party) -> str | None:
    named = request.headers.get("If-Match")
    if named is None or (named.strip() == "*" and party.submission_id):
        return None
    # A proxy that compresses an answer marks its tag as weak.
    return named.strip().removeprefix("W/").strip('"').lower()


def _parse_bids(request: ApiRequest) -> object:
    body = read_body(request)
    arrival_of(request)
    _require_few_values(body)
    sent = parse_case(body)
    require(isinstance(sent, dict) and "bids" in sent, 'Send an object such as {"bids": [...]}.', "bids")
    raise_if_errors(
        FieldError("A submission has no such field.", printable(name))
        for name in islice(sent, limits.ERRORS_LISTED + 1)
        if name != "bids"
    )
    return sent["bids"]


def _require_few_values(body: bytes) -> None:
    """The JSON parser stops every other thread while it works, and millions of values would take it seconds."""
    if sum(map(body.count, (b",", b"[", b"{"))) <= _MOST_VALUES:
        return
    # The commas may be inside texts.
    text = body.decode(json.detect_encoding(body), "replace")
    require(
        next(islice(_TOKEN.finditer(text), 3 * _MOST_VALUES, None), None) is None,
        f"A submission holds at most {limits.BIDS_IN_SUBMISSION:,} bids, and this has far more values than they need.",
        "bids",
    )
