"""The downloads of a released statement."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.actions.decisions import audit_book_opened
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.document_store import file_name
from auctions.models import Party
from auctions.notices.views.documents import download_document, record_download
from dmsite.sheets.writing import Table, to_xlsx
from dmsite.web.downloads import csv_stream, file_download, json_download, table_download
from members.models import Role
from members.permissions import AuthenticatedRequest
from waterfall.ledger.queries import can_see_bidders
from waterfall.reports import documents, exports, tables
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.trades import TradeFile

STAFF = (Role.MANAGER, Role.AUDITOR)
STAFF_AND_COMMITTEE = (*STAFF, Role.COMMITTEE)
FIRMS = (Role.TRADER, Role.VIEWER)
TABLES: dict[str, Callable[[ReleaseData], Table]] = {
    "book": lambda release: tables.book_table(
        documents.report_result(release, shows_bidders=True), release.statement.result["lots"]
    ),
    "allocations": exports.allocations_table,
    "steps": lambda release: tables.steps_by_payer_table(
        release, documents.report_result(release, shows_bidders=True)
    ),
}


def _release(ctx: AuctionContext, version: int) -> ReleaseData:
    row = get_object_or_404(ctx.auction.results.defer("sealed"), version=version)
    if ctx.user.is_house:
        audit_book_opened(ctx.auction, by=ctx.user)
    return ReleaseData(row)


def _party(ctx: AuctionContext, party_id: int | None) -> Party:
    """A firm has only its own. The clearing house's staff can fetch what any firm was given."""
    if party_id is None:
        return ctx.own_party
    if ctx.party:
        raise Http404
    return get_object_or_404(ctx.auction.parties, pk=party_id, is_admitted=True)


@auction_view(*STAFF_AND_COMMITTEE)
def download_report(
    request: AuthenticatedRequest,
    ctx: AuctionContext,
    version: int,
    extension: str,
    committee_edition: bool = False,
) -> HttpResponse:
    """The fullest edition that this person may see, unless the committee's is asked for."""
    if extension not in documents.REPORT_RENDERERS:
        raise Http404
    shows_bidders = not committee_edition and can_see_bidders(request.user, ctx.auction.default)
    return download_document(
        ctx, documents.report_document(_release(ctx, version), extension, shows_bidders=shows_bidders)
    )


@auction_view(*STAFF_AND_COMMITTEE)
def download_json(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, part: str
) -> HttpResponse:
    if not can_see_bidders(request.user, ctx.auction.default):
        raise PermissionDenied(
            "This names the bidders, so the committee has it once the whole default is sold."
        )
    release = _release(ctx, version)
    name = file_name(ctx.auction, release.versioned_title(part.capitalize()))
    return json_download(getattr(release.statement, part), name)


@auction_view(*STAFF)
def download_table(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, name: str, extension: str
) -> HttpResponse:
    release = _release(ctx, version)
    return _table(release, release.with_drill_column(TABLES[name](release)), extension)


@auction_view(*STAFF)
def download_charges(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, extension: str
) -> HttpResponse:
    release = _release(ctx, version)
    return _table(release, exports.charges_table(release), extension)


def _table(release: ReleaseData, table: Table, extension: str) -> HttpResponse:
    return table_download(
        replace(table, title=file_name(release.auction, release.versioned_title(table.title))), extension
    )


@auction_view(*STAFF, *FIRMS)
def download_trades(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, extension: str
) -> HttpResponse:
    if extension not in ("csv", "xlsx"):
        raise Http404
    title = "Your new contracts" if ctx.party else "Trades"
    contracts, name = TradeFile(_release(ctx, version), ctx.party), file_name(ctx.auction, title)
    record_download(ctx, title, extension)
    if extension == "csv":
        # The view decorators are typed for HttpResponse, but pass a stream through unchanged.
        return cast(HttpResponse, csv_stream(contracts.headings, contracts.rows(), name))
    return file_download(to_xlsx(*contracts.sheets()), name, extension)


@auction_view(*STAFF, *FIRMS)
def download_statement(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, party_id: int | None = None
) -> HttpResponse:
    party = _party(ctx, party_id)
    return download_document(ctx, documents.statement_document(_release(ctx, version), party))


@auction_view(*STAFF, *FIRMS)
def download_confirmation(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, party_id: int | None = None
) -> HttpResponse:
    party, release = _party(ctx, party_id), _release(ctx, version)
    if version != 1 or party.pk not in documents.parties_with_awards(release):
        raise Http404
    return download_document(ctx, documents.confirmation_document(release, party))
