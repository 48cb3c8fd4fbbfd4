"""A lot's attachments."""

from contextlib import suppress
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.urls import reverse
from ninja import Router

from auctions.api import schemas
from auctions.api.auth import ApiRequest, error_response, get_context
from auctions.api.parameters import is_id
from auctions.attachments.documents import download_attachment
from auctions.attachments.queries import in_force_by_lot
from auctions.models import Auction

router = Router(tags=["Auctions"])
_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


def attachments_by_lot(auction: Auction) -> dict[int, list[schemas.Attachment]]:
    return {
        lot_id: [
            {
                "id": one.pk,
                "name": one.name,
                "description": one.description,
                "size": Decimal(one.size),
                "sha256": one.sha256,
                "version": Decimal(one.added_in),
                "outdated": one.predates_contracts,
                "url": reverse("api:attachment", args=[auction.pk, one.pk]),
            }
            for one in attached
        ]
        for lot_id, attached in in_force_by_lot(auction).items()
    }


@router.get(
    "auctions/{auction_id}/attachments/{attachment_id}",
    response=schemas.response_schemas(None, 403, 404),
    url_name="attachment",
    openapi_extra={"responses": {200: {"description": "The file", "content": _FILE}}},
)
def get_attachment(request: ApiRequest, auction_id: str, attachment_id: str) -> HttpResponse:
    """The file as it was attached. One that a later version replaced or removed is still given."""
    ctx = get_context(request, auction_id)
    if not ctx.is_admitted:
        raise PermissionDenied("Your firm will see the lots once it has been admitted to the auction.")
    if is_id(attachment_id):
        with suppress(Http404):
            return download_attachment(ctx, int(attachment_id))
    return error_response(404, "This auction has no such attachment.")
