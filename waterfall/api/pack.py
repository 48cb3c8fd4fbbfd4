"""The API's route to a default's evidence pack (docs/api.md)."""

from django.http.response import HttpResponseBase
from ninja import Router

from auctions.api.auth import ApiRequest, error_response, get_default, json_response
from auctions.api.schemas import response_schemas
from waterfall.pack.actions import request_file
from waterfall.pack.queries import Kind
from waterfall.pack.views import pack_response

router = Router(tags=["Defaults"])
_SECONDS_TO_WAIT, _SECONDS_AFTER_FAILURE = 2, 30
_ANSWERS = {
    200: {
        "description": "The pack",
        "content": {"application/zip": {"schema": {"type": "string", "format": "binary"}}},
    },
    202: {"description": "It is being made. Ask again after `Retry-After` seconds."},
}


@router.get(
    "defaults/{default_id}/pack",
    response=response_schemas(None, 403, 404, 409, 503),
    url_name="pack",
    openapi_extra={"responses": _ANSWERS},
)
def get_pack(request: ApiRequest, default_id: str) -> HttpResponseBase:
    """For managers and auditors: the evidence pack as of the last release, which `dms checkpack` checks."""
    file = request_file(get_default(request, default_id), Kind.PACK, by=request.auth)
    if file.made_at:
        return pack_response(file, request.auth)
    if file.has_failed:
        detail = "The pack could not be made, and is being tried again. The server's log says why."
        return error_response(503, detail, headers={"Retry-After": str(_SECONDS_AFTER_FAILURE)})
    return json_response({"detail": "The pack is being made."}, 202, {"Retry-After": str(_SECONDS_TO_WAIT)})
