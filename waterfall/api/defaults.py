"""Where each default stands, and the ledger. For managers and auditors."""

from typing import Any

from django.conf import settings
from django.http import HttpResponse, StreamingHttpResponse
from ninja import Router

from auctions.api import parameters
from auctions.api.auth import ApiRequest, NotFound, get_default, json_response, require_staff
from auctions.api.lots import auction_summary
from auctions.api.schemas import response_schemas
from auctions.bidding.actions.decisions import audit_book_opened
from auctions.models import AuctionState
from auctions.permissions import visible_auctions, visible_defaults
from dmsite.db import clock
from dmsite.errors import require
from waterfall.api import schemas
from waterfall.api.results import charges_response, charges_tables
from waterfall.dashboard.queries.outlook import DefaultOutlook, default_outlook
from waterfall.ledger import store
from waterfall.ledger.export import export_as_of_today, exported_auctions
from waterfall.models import Ledger
from waterfall.replenishment.queries import real_currencies
from waterfall.statements.documents import charges_table
from waterfall.statements.queries import released_figures, released_statements

router = Router(tags=["Defaults"])
_MAX_LIMIT = 100


@router.get(
    "defaults", response=response_schemas(list[schemas.DefaultSummary], 403, 422), url_name="defaults"
)
def list_defaults(request: ApiRequest, before: str = "", limit: str = "20") -> HttpResponse:
    """Newest first, drills among them. A `Link` header leads to the rest."""
    require_staff(request)
    defaults, most = visible_defaults(request.auth).order_by("-pk"), parameters.read_limit(limit, _MAX_LIMIT)
    if before:
        defaults = defaults.filter(pk__lt=parameters.read_id(before, "before"))
    found = list(defaults[: most + 1])
    return json_response(
        [_summary(default_outlook(default)) for default in found[:most]],
        headers=parameters.next_page(request, "before", found[most - 1].pk) if found[most:] else None,
    )


@router.get(
    "defaults/{default_id}", response=response_schemas(schemas.DefaultDetail, 403, 404), url_name="default"
)
def get_standing(request: ApiRequest, default_id: str) -> HttpResponse:
    """The same, with its layers, charges, accounts and auctions."""
    default = get_default(request, default_id)
    outlook, now = default_outlook(default), clock.now()
    auctions = visible_auctions(request.auth).filter(default=default).order_by("pk")
    layers: list[schemas.Layer] = [
        {
            "id": each.key,
            "name": each.name,
            "charged": each.charged,
            "projected": each.projected,
            "left": each.left,
        }
        for each in outlook.layers
    ]
    charges: list[schemas.PayerCharge] = [
        {"payer_id": each.payer, "payer": each.name, "resource": each.resource, "amount": each.amount}
        for each in outlook.standing.charges
    ]
    accounts: list[schemas.DefaultersAccount] = [
        {
            "id": each.code,
            "name": each.name,
            "ported": each.ported.positions,
            "sold": each.sold.positions,
            "left": each.left.positions,
            "margin": each.margin,
            "unsold_value": each.unsold_value,
            "loss": each.loss,
            "shortfall": each.shortfall,
        }
        for each in outlook.accounts
    ]
    return json_response(
        {
            **_summary(outlook),
            "layers": layers,
            "charges": charges,
            "accounts": accounts,
            "auctions": [auction_summary(auction, now, with_title=True) for auction in auctions],
        }
    )


def _summary(outlook: DefaultOutlook) -> schemas.DefaultSummary:
    standing, default, projected = outlook.standing, outlook.standing.default, outlook.projected
    return {
        "id": default.pk,
        "title": str(default),
        "drill": default.is_drill,
        "rulebook": default.rulebook_id,
        "currency": default.currency,
        "state": "concluded" if default.concluded_at else "running",
        "declared_at": default.declared_at,
        "concluded_at": default.concluded_at,
        "loss": standing.loss,
        "charged": standing.charged,
        "uncharged": standing.uncharged,
        "uncovered": standing.uncovered,
        "surplus": standing.surplus,
        "has_unsold": outlook.has_unsold,
        "unsold_value": outlook.unsold_value,
        "unvalued_positions": outlook.unvalued,
        "projected": {
            "loss": projected.loss,
            "layer": projected.layer or None,
            "uncovered": projected.uncovered,
            "surplus": projected.surplus,
        },
    }


@router.get(
    "defaults/{default_id}/charges",
    response=response_schemas(list[schemas.Charge], 403, 404),
    url_name="default_charges",
)
def get_all_charges(request: ApiRequest, default_id: str) -> StreamingHttpResponse:
    """The charges files of its released auctions, and then of its statements, streamed."""
    default = get_default(request, default_id)
    released = default.auctions.filter(state=AuctionState.RELEASED).order_by("ended_at")
    tables = [table for auction in released for table in charges_tables(auction, by=request.auth)]
    tables += [charges_table(each, released_figures(each)) for each in released_statements(default)]
    return charges_response(tables)


@router.get("ledger", response=response_schemas(dict[str, Any], 403, 404, 422), url_name="ledger")
def get_ledger(request: ApiRequest, currency: str = "", default: str = "") -> HttpResponse:
    """The file on which `dms replay` gives today's balances: of a `currency`, or the one that holds a `default`."""
    require_staff(request)
    ledger = _ledger(request, currency.upper(), default or str(request.auth.drill or ""))
    if ledger.pk:
        for auction in exported_auctions(ledger):
            audit_book_opened(auction, by=request.auth)
    return json_response(export_as_of_today(ledger))


def _ledger(request: ApiRequest, currency: str, default_id: str) -> Ledger:
    if default_id:
        ledger = store.ledger_of(get_default(request, default_id))
        require(currency in ("", ledger.currency), f"That default is in {ledger.currency}.", "currency")
        return ledger
    kept = real_currencies() or [settings.HOUSE_CURRENCY]
    if currency and currency not in kept:
        raise NotFound(f"There is no ledger in that currency, only in {', '.join(kept)}.")
    require(
        currency or len(kept) == 1, f"Each currency has a ledger. Name one of {', '.join(kept)}.", "currency"
    )
    return store.real_ledger(currency or kept[0])
