"""A released auction's result, case, trades and charges."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, StreamingHttpResponse
from ninja import Router

from auctions.api.auth import (
    ApiRequest,
    get_context,
    json_response,
    require_staff,
)
from auctions.api.schemas import response_schemas
from auctions.bidding.actions.decisions import audit_book_opened
from auctions.context import AuctionContext
from auctions.models import Auction, AuctionState, Party
from auctions.parties.actions.undertakings import record_viewing
from dmsite.errors import Conflict
from dmsite.sheets.writing import Table
from members.models import Role, User
from waterfall.api import schemas
from waterfall.cases import Statement, latest_statement
from waterfall.ledger.effects import effect_of_result
from waterfall.ledger.queries import can_see_bidders
from waterfall.reports import exports
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.trades import Trade, TradeFile
from waterfall.results.queries.own_results import build_inclusion_proof
from waterfall.rules import own_part
from waterfall.rules.result_format import ChargesByPayer

router = Router(tags=["Results"])
_AFTER_RELEASE = response_schemas(dict[str, Any], 403, 404, 409)
_RECORDS_PER_CHUNK = 1000


@router.get("auctions/{auction_id}/result", response=_AFTER_RELEASE, url_name="result")
def get_result(request: ApiRequest, auction_id: str) -> HttpResponse:
    """The whole result, for the clearing house.

    A firm gets its own part, and the `proof` that its bids were in the book.
    If the release gave money back, `returned` has it in the form of `charges`.
    """
    ctx = get_context(request, auction_id)
    statement = _require_released(ctx)
    if not (party := ctx.party):
        return json_response({**_require_full_access(ctx, statement).result, **_returned(statement)})
    _record_own_viewing(request, party, "The result")
    own = own_part(statement.case, statement.result, party.code)
    return json_response(
        {**own, **_returned(statement, party), "proof": build_inclusion_proof(party, statement.row)}
    )


def _returned(statement: Statement, party: Party | None = None) -> dict[str, ChargesByPayer]:
    effect = effect_of_result(statement.row) if statement.row.version == 1 else None
    returned: ChargesByPayer = {}
    for (payer, name), amount in effect.returns.items() if effect else ():
        if party is None or payer == party.code:
            returned.setdefault(payer, {})[name] = format(amount, "f")
    return {"returned": returned} if returned else {}


@router.get("auctions/{auction_id}/case", response=_AFTER_RELEASE, url_name="case")
def get_case(request: ApiRequest, auction_id: str) -> HttpResponse:
    """For the clearing house: the released case, from which `dms replay` gives the result."""
    ctx = get_context(request, auction_id)
    if ctx.party:
        raise PermissionDenied("The case holds every firm's bids, so it is for the clearing house alone.")
    return json_response(_require_full_access(ctx, _require_released(ctx)).case)


@router.get(
    "auctions/{auction_id}/trades", response=response_schemas(list[Trade], 403, 404, 409), url_name="trades"
)
def get_trades(request: ApiRequest, auction_id: str) -> StreamingHttpResponse:
    """The trade file's rows, streamed.

    A firm gets its own, with those that it clears for its direct customers.
    """
    ctx = get_context(request, auction_id)
    if ctx.user.role == Role.COMMITTEE:
        raise PermissionDenied("The trades are for managers, auditors and the firms that won them.")
    release = ReleaseData(_require_released(ctx).row)
    if party := ctx.party:
        _record_own_viewing(request, party, "Your new contracts")
    else:
        audit_book_opened(ctx.auction, by=ctx.user)
    return StreamingHttpResponse(
        _json_list(TradeFile(release, party).records()), content_type="application/json"
    )


@router.get(
    "auctions/{auction_id}/charges",
    response=response_schemas(list[schemas.Charge], 403, 404, 409),
    url_name="charges",
)
def get_charges(request: ApiRequest, auction_id: str) -> StreamingHttpResponse:
    """For managers and auditors: the charges file's rows, streamed."""
    ctx = get_context(request, auction_id)
    require_staff(request)
    _require_released(ctx)
    return charges_response(charges_tables(ctx.auction, by=ctx.user))


def charges_tables(auction: Auction, *, by: User) -> list[Table]:
    """The release's, and that of each restatement by an earlier version."""
    audit_book_opened(auction, by=by)
    return [exports.charges_table(ReleaseData(row)) for row in auction.results.order_by("version")]


def charges_response(tables: Iterable[Table]) -> StreamingHttpResponse:
    records = (
        {
            heading: format(cell or Decimal(0), "f") if isinstance(cell, Decimal) else cell
            for heading, cell in zip(table.headings, row, strict=True)
        }
        for table in tables
        for row in table.rows
    )
    return StreamingHttpResponse(_json_list(records), content_type="application/json")


def _json_list(records: Iterable[object]) -> Iterator[str]:
    """Not canonical JSON, which would put the terms out of order."""
    lines = (f"{',' if index else ''}\n{json.dumps(record)}" for index, record in enumerate(records))
    yield "["
    while chunk := "".join(islice(lines, _RECORDS_PER_CHUNK)):
        yield chunk
    yield "\n]\n"


def _record_own_viewing(request: ApiRequest, party: Party, what: str) -> None:
    if not party.is_admitted:
        raise PermissionDenied("Your firm was not admitted to this auction.")
    record_viewing(party, by=request.auth, what=f"{what}, through the API")


def _require_released(ctx: AuctionContext) -> Statement:
    if ctx.state == AuctionState.ABANDONED:
        raise Conflict("The auction was abandoned, so it has no result.")
    if not (statement := latest_statement(ctx.auction)):
        raise Conflict("The result has not been released.")
    return statement


def _require_full_access(ctx: AuctionContext, statement: Statement) -> Statement:
    if not can_see_bidders(ctx.user, ctx.auction.default):
        raise PermissionDenied(
            "This names the bidders, so the committee gets it once all of the default is sold. "
            "The console has the result without the names."
        )
    audit_book_opened(ctx.auction, by=ctx.user)
    return statement
