"""A firm's bids."""

from django.core.exceptions import RequestDataTooBig
from django.http import HttpResponse, UnreadablePostError
from ninja import Router

from auctions import preconditions
from auctions.api import schemas
from auctions.api.auth import ApiRequest, get_own_party, json_response
from auctions.bidding.actions import submissions
from auctions.bidding.queries import account_warnings
from auctions.bidding.receipts import full_receipt
from auctions.book import is_stale
from auctions.models import Party
from auctions.permissions import require_trader
from auctions.rules import parse_case
from auctions.rules.field_reader import printable
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Conflict, FieldError, Refused, raise_if_errors, require

router = Router(tags=["Bids"])
_PATH = "auctions/{auction_id}/submission"
_TOO_LARGE = f"The body is over {limits.BODY_BYTES // 2**20} MB, which is the most that is read."
_WARNINGS_IN_HEADER = 5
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
    key = request.headers.get("Idempotency-Key", "").strip()
    try:
        bids = _parse_bids(request)
    except Refused as unread:
        refusal = _prefer_closed_error(party, unread)
        submissions.audit_refusal(party, refusal, by=request.auth)
        raise refusal from None
    try:
        stored = submissions.submit(
            party, bids, by=request.auth, idempotency_key=key, replaces=_if_match(request, party)
        )
    except Refused as refusal:
        raise _prefer_closed_error(party, refusal) from None
    receipt = full_receipt(stored, party.auction)
    warning = _warning_header(account_warnings(party, receipt["bids"]))
    return json_response(receipt, headers=_etag(str(stored.id)) | warning)


def _warning_header(warnings: list[FieldError]) -> dict[str, str]:
    """Not in the body, which is the receipt: one more field there would fail the check of its signature."""
    shown = [f'299 - "{each.field}: {each.message}"' for each in warnings[:_WARNINGS_IN_HEADER]]
    return {"Warning": ", ".join(shown)} if shown else {}


def _prefer_closed_error(party: Party, refusal: Refused) -> Refused:
    closed = "" if isinstance(refusal, Conflict) else preconditions.bid(party.auction, clock.now())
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
    sent = parse_case(_body(request))
    require(isinstance(sent, dict) and "bids" in sent, 'Send an object such as {"bids": [...]}.', "bids")
    raise_if_errors(
        FieldError("A submission has no such field.", printable(name)) for name in sent if name != "bids"
    )
    return sent["bids"]


def _body(request: ApiRequest) -> bytes:
    try:
        # Django reads nothing of a body that comes in chunks, with no length.
        chunked = not request.META.get("CONTENT_LENGTH") and request.META.get("wsgi.input_terminated")
        body: bytes = request.META["wsgi.input"].read(limits.BODY_BYTES + 1) if chunked else request.body
    except RequestDataTooBig:
        raise Refused(_TOO_LARGE) from None
    except (UnreadablePostError, OSError):
        raise Refused("The body did not arrive whole. Send it again.") from None
    require(len(body) <= limits.BODY_BYTES, _TOO_LARGE)
    return body
