"""An auction and its lots. A lot's field appears only if `auctions.lot_fields` publishes it."""

from collections import defaultdict
from datetime import datetime

from django.http import HttpResponse
from ninja import Router

from auctions.api import schemas
from auctions.api.attachments import attachments_by_lot
from auctions.api.auth import ApiRequest, get_context, json_response
from auctions.bidding.queries import allowed_accounts
from auctions.context import AuctionContext
from auctions.lot_fields import PUBLISHED_LOT_FIELDS
from auctions.models import Auction, Lot, Position
from auctions.parties.actions.undertakings import record_viewing
from auctions.permissions import needs_undertaking, visible_auctions
from auctions.setup.queries.lots import PUBLISHED_FIELDS
from dmsite.db import clock

router = Router(tags=["Auctions"])


@router.get("auctions", response=schemas.response_schemas(list[schemas.Summary]), url_name="auctions")
def list_auctions(request: ApiRequest) -> HttpResponse:
    """The caller's auctions, newest first."""
    auctions, now = visible_auctions(request.auth).order_by("-pk"), clock.now()
    not_undertaken = {
        each for each in {auction.default for auction in auctions} if needs_undertaking(request.auth, each)
    }
    return json_response(
        [
            auction_summary(auction, now, with_title=auction.default not in not_undertaken)
            for auction in auctions
        ]
    )


@router.get(
    "auctions/{auction_id}", response=schemas.response_schemas(schemas.Auction, 403, 404), url_name="auction"
)
def get_auction(request: ApiRequest, auction_id: str, positions: str = "true") -> HttpResponse:
    """Its state, times and lots. To poll cheaply, send `positions=false`."""
    ctx = get_context(request, auction_id)
    auction, party = ctx.auction, ctx.party
    return json_response(
        auction_summary(auction, ctx.now, with_title=True)
        | {
            "default": auction.default_id,
            "held": auction.is_held_at(ctx.now),
            "server_time": ctx.now,
            "version": str(auction.version),
            "party": party and party.code,
            "admitted": ctx.is_admitted,
            "accounts": allowed_accounts(party) if party else [],
            "all_or_nothing": auction.rulebook.all_or_nothing,
            "options": auction.options,
            "circular": auction.circular if ctx.is_admitted else "",
            "lots": _lots(ctx, with_positions=positions.lower() != "false") if ctx.is_admitted else [],
        }
    )


def auction_summary(auction: Auction, now: datetime, *, with_title: bool) -> dict[str, object]:
    return {
        "id": auction.pk,
        "title": str(auction) if with_title else None,
        "drill": auction.default.is_drill,
        "rulebook": auction.default.rulebook_id,
        "currency": auction.default.currency,
        "state": auction.state_at(now),
        "opens_at": auction.opens_at,
        "closes_at": auction.closes_at,
    }


def _lots(ctx: AuctionContext, *, with_positions: bool) -> list[dict[str, object]]:
    if ctx.party:
        what = "The lots and their positions" if with_positions else "The lots"
        record_viewing(ctx.party, by=ctx.user, what=f"{what}, through the API")
    attached = attachments_by_lot(ctx.auction)
    readable = ctx.auction.lots.exclude(code__in=ctx.barred_lots())
    lots = {lot.pk: _lot(lot, ctx) | {"attachments": attached.get(lot.pk, [])} for lot in readable}
    if not with_positions:
        return list(lots.values())
    held = defaultdict(list)
    rows = Position.objects.filter(lot__in=list(lots))
    for row in rows.values("lot", *PUBLISHED_FIELDS).iterator(chunk_size=5000):
        held[row.pop("lot")].append(row | {"quantity": str(row["quantity"])})
    return [lot | {"positions": held[pk]} for pk, lot in lots.items()]


def _lot(lot: Lot, ctx: AuctionContext) -> dict[str, object]:
    shows_margin = lot.margin and (lot.discloses_margin or ctx.user.is_house)
    return {
        "id": lot.code,
        **{
            field.name: _json_value(getattr(lot, field.name))
            for field in PUBLISHED_LOT_FIELDS
            if field.plain_in_api
        },
        "withdrawn": bool(lot.withdrawn_at),
        "requirement": ctx.party and ctx.party.requirement(lot),
    } | ({"margin": lot.margin} if shows_margin else {})


def _json_value(value: object) -> object:
    """The API gives every number as a string."""
    return str(value) if type(value) is int else value
