"""A default's costs and gains."""

from django.http import HttpResponse
from ninja import Router

from auctions.api import parameters, schemas
from auctions.api.auth import ApiRequest, get_default, json_response, require_manager
from auctions.api.bodies import read_body
from auctions.models import HOUSE_ACCOUNT, Auction, Cost, CustomerAccount, Default
from auctions.rules import parse_case
from auctions.rules.field_reader import FieldReader
from auctions.setup.actions.defaults import add_cost
from dmsite import money
from dmsite.errors import FieldError, Refused, raise_if_errors, require

router = Router(tags=["Loading"])
_MAX_TEXT = 200
_MAX_BODY_BYTES = 2**16
_FIELDS = {
    "description": "string",
    "amount": "string",
    "currency": "string",
    "account": "string",
    "auction": "integer",
}
_BODY = {
    "type": "object",
    "properties": {name: {"type": kind} for name, kind in _FIELDS.items()},
    "required": ["description", "amount"],
    "additionalProperties": False,
}
_REQUEST = {
    "requestBody": {"required": True, "content": {"application/json": {"schema": _BODY}}},
    "parameters": [
        {"in": "header", "name": "Idempotency-Key", "required": True, "schema": {"type": "string"}}
    ],
}


@router.post(
    "defaults/{default_id}/costs",
    response=schemas.response_schemas(schemas.Cost, 403, 404, 409, 422),
    url_name="costs",
    openapi_extra=_REQUEST,
)
def post_cost(request: ApiRequest, default_id: str) -> HttpResponse:
    """Record a cost, or a gain as a negative amount. The same key with the same cost records it once."""
    require_manager(request)
    default = get_default(request, default_id)
    parameters.allow_only(request, ())
    key = request.headers.get("Idempotency-Key", "").strip()
    require(
        0 < len(key) <= _MAX_TEXT and key.isprintable(),
        f"Send this header, with up to {_MAX_TEXT} characters that are new for each cost.",
        "Idempotency-Key",
    )
    body = read_body(request)
    require(len(body) <= _MAX_BODY_BYTES, "This is far larger than one cost.")
    sent, errors = parse_case(body), list[FieldError]()
    require(isinstance(sent, dict), 'Send an object such as {"description": "Hedging", "amount": "250000"}.')
    fields, places = FieldReader(sent, "", errors), money.MINOR_PLACES[default.currency]
    fields.allow_only(_FIELDS.keys())
    fields.require("amount")
    fields.choice("currency", [default.currency])
    description, units = _description(fields), fields.units("amount", places, signed=True)
    if units == 0:
        fields.add_error("amount", "A cost is above 0, and a gain below.")
    account, concerns = _account(fields, default), _auction(fields, default)
    raise_if_errors(errors)
    try:
        cost = add_cost(
            default,
            by=request.auth,
            description=description,
            amount=money.from_units(units or 0, places),
            account=account,
            concerns=concerns,
            idempotency_key=key,
        )
    except Refused as refusal:
        named = (FieldError(e.message, "auction") if e.field == "concerns" else e for e in refusal.errors)
        raise type(refusal)(*named) from None
    return json_response(cost_json(cost, default))


def cost_json(cost: Cost, default: Default) -> schemas.Cost:
    return {
        "id": cost.pk,
        "default": default.pk,
        "description": cost.description,
        "amount": cost.amount,
        "currency": default.currency,
        "account": cost.account.code if cost.account else HOUSE_ACCOUNT,
        "auction": cost.concerns_id,
        "recorded_at": cost.at,
        "charged": cost.charged_at is not None,
    }


def _description(fields: FieldReader) -> str:
    given = fields.identifier("description")
    text = " ".join(given.split())
    if given and not (0 < len(text) <= _MAX_TEXT and text.isprintable()):
        fields.add_error("description", f"This must be plain text of 1 to {_MAX_TEXT} characters.")
    return text


def _account(fields: FieldReader, default: Default) -> CustomerAccount | None:
    if not fields.has("account"):
        return None
    accounts = {account.code: account for account in default.accounts.all()}
    return accounts.get(fields.reference("account", {HOUSE_ACCOUNT, *accounts}, "account with the id"))


def _auction(fields: FieldReader, default: Default) -> Auction | None:
    if not fields.has("auction"):
        return None
    given = str(fields.values["auction"])
    found = default.auctions.filter(pk=int(given)).first() if parameters.is_id(given) else None
    if found is None:
        fields.add_error("auction", "Give the id of one of this default's released auctions.")
    return found
