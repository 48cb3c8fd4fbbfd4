"""An auction and its lots. Fields are copied by name, so a new one starts private."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.http import HttpResponse
from ninja import Router

from auctions.api import schemas
from auctions.api.attachments import attachments_by_lot
from auctions.api.auth import Call, answer, enter
from auctions.bidding.queries import accounts_of
from auctions.context import Sight
from auctions.models import Auction, Lot, Position
from auctions.parties.actions.undertakings import note_viewing
from auctions.permissions import owes_undertaking, visible_auctions
from auctions.setup.queries.lots import PUBLISHED_FIELDS
from dmsite.db import clock

router = Router(tags=["Auctions"])
_SPECIFICATIONS = (
    "name", "currency", "group", "criteria", "modifications", "trade_date", "min_size", "juniorization",
)  # fmt: skip


@router.get("auctions", response=schemas.answers(list[schemas.Summary]), url_name="auctions")
def list_auctions(request: Call) -> HttpResponse:
    """The caller's auctions, newest first."""
    auctions, now = visible_auctions(request.auth).order_by("-pk"), clock.now()
    owed = {
        each for each in {auction.default for auction in auctions} if owes_undertaking(request.auth, each)
    }
    return answer([_summary(auction, now, named=auction.default not in owed) for auction in auctions])


@router.get("auctions/{auction_id}", response=schemas.answers(schemas.Auction, 403, 404), url_name="auction")
def get_auction(request: Call, auction_id: str, positions: str = "true") -> HttpResponse:
    """Its state, times and lots. To poll cheaply, send `positions=false`."""
    sight = enter(request, auction_id)
    auction, party = sight.auction, sight.party
    return answer(
        _summary(auction, sight.now, named=True)
        | {
            "server_time": sight.now,
            "version": str(auction.version),
            "party": party and party.code,
            "admitted": sight.is_admitted,
            "accounts": accounts_of(party) if party else [],
            "all_or_nothing": auction.rulebook.all_or_nothing,
            "circular": auction.circular if sight.is_admitted else "",
            "lots": _lots(sight, with_positions=positions.lower() != "false") if sight.is_admitted else [],
        }
    )


def _summary(auction: Auction, now: datetime, *, named: bool) -> dict[str, Any]:
    return {
        "id": auction.pk,
        "title": str(auction) if named else None,
        "drill": auction.default.is_drill,
        "rulebook": auction.default.rulebook_id,
        "currency": auction.default.currency,
        "state": auction.state_at(now),
        "opens_at": auction.opens_at,
        "closes_at": auction.closes_at,
    }


def _lots(sight: Sight, *, with_positions: bool) -> list[dict[str, Any]]:
    if sight.party:
        what = "The lots and their positions" if with_positions else "The lots"
        note_viewing(sight.party, by=sight.user, what=f"{what}, through the API")
    attached = attachments_by_lot(sight.auction)
    lots = {
        lot.pk: _lot(lot, sight) | {"attachments": attached.get(lot.pk, [])}
        for lot in sight.auction.lots.all()
    }
    if not with_positions:
        return list(lots.values())
    held = defaultdict(list)
    rows = Position.objects.filter(lot__in=list(lots))
    for row in rows.values("lot", *PUBLISHED_FIELDS).iterator(chunk_size=5000):
        held[row.pop("lot")].append(row | {"quantity": str(row["quantity"])})
    return [lot | {"positions": held[pk]} for pk, lot in lots.items()]


def _lot(lot: Lot, sight: Sight) -> dict[str, Any]:
    shows_margin = lot.margin and (lot.discloses_margin or sight.user.is_house)
    return {
        "id": lot.code,
        **{name: getattr(lot, name) for name in _SPECIFICATIONS},
        "max_bids": lot.max_bids and str(lot.max_bids),
        "withdrawn": bool(lot.withdrawn_at),
        "requirement": sight.party and sight.party.requirement(lot),
    } | ({"margin": lot.margin} if shows_margin else {})
