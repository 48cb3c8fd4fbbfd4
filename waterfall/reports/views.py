"""The downloads of a released statement."""

from dataclasses import replace
from typing import cast

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.actions.decisions import audit_book_opened
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.document_store import DocumentSpec, file_name
from auctions.models import Party
from auctions.notices.views.documents import download_document, record_download
from dmsite.sheets.writing import Table, to_xlsx
from dmsite.web.downloads import csv_stream, file_download, table_download
from members.models import Role
from members.permissions import AuthenticatedRequest
from waterfall.ledger.queries import can_see_bidders
from waterfall.models import Task
from waterfall.reports import documents, exports
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.trades import TradeFile
from waterfall.tasks.progress import NotReady, TaskRequest
from waterfall.tasks.sizes import has_large_result

STAFF = (Role.MANAGER, Role.AUDITOR)
STAFF_AND_COMMITTEE = (*STAFF, Role.COMMITTEE)
FIRMS = (Role.TRADER, Role.VIEWER)


def _release(ctx: AuctionContext, version: int) -> ReleaseData:
    row = get_object_or_404(ctx.auction.results.defer("sealed"), version=version)
    if ctx.user.is_house:
        audit_book_opened(ctx.auction, by=ctx.user)
    return ReleaseData(row)


def _download(ctx: AuctionContext, release: ReleaseData, document: DocumentSpec) -> HttpResponse:
    """A large auction's file is made by the scheduler."""
    auction = ctx.auction
    if not auction.documents.filter(key=document.key).exists() and has_large_result(auction):
        request = TaskRequest(Task.Kind.DOCUMENT, document.key, {"version": release.row.version})
        raise NotReady(auction.pk, request)
    return download_document(ctx, document)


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
    release = _release(ctx, version)
    return _download(ctx, release, documents.report_document(release, extension, shows_bidders=shows_bidders))


@auction_view(*STAFF_AND_COMMITTEE)
def download_json(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, part: str
) -> HttpResponse:
    if not can_see_bidders(request.user, ctx.auction.default):
        raise PermissionDenied(
            "This names the bidders, so the committee has it once the whole default is sold."
        )
    release = _release(ctx, version)
    document = documents.json_document(release, part)
    if has_large_result(ctx.auction):
        return _download(ctx, release, document)
    return file_download(document.render(), file_name(ctx.auction, document.title), "json")


@auction_view(*STAFF)
def download_table(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, name: str, extension: str
) -> HttpResponse:
    release = _release(ctx, version)
    if extension in documents.TABLE_WRITERS and has_large_result(ctx.auction):
        return _download(ctx, release, documents.table_document(release, name, extension))
    return _table(release, release.with_drill_column(documents.TABLES[name](release)), extension)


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
    release, title = _release(ctx, version), documents.trades_title(ctx.party)
    if extension == "xlsx" and has_large_result(ctx.auction):
        return _download(ctx, release, documents.trades_workbook(release, ctx.party))
    contracts, name = TradeFile(release, ctx.party), file_name(ctx.auction, title)
    record_download(ctx, title, extension)
    if extension == "csv":
        # The view decorators are typed for HttpResponse, but pass a stream through unchanged.
        return cast(HttpResponse, csv_stream(contracts.headings, contracts.rows(), name))
    return file_download(to_xlsx(*contracts.sheets()), name, extension)


@auction_view(*STAFF, *FIRMS)
def download_statement(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, party_id: int | None = None
) -> HttpResponse:
    party, release = _party(ctx, party_id), _release(ctx, version)
    return _download(ctx, release, documents.statement_document(release, party))


@auction_view(*STAFF, *FIRMS)
def download_confirmation(
    request: AuthenticatedRequest, ctx: AuctionContext, version: int, party_id: int | None = None
) -> HttpResponse:
    party, release = _party(ctx, party_id), _release(ctx, version)
    if version != 1 or party.pk not in documents.parties_with_awards(release):
        raise Http404
    return _download(ctx, release, documents.confirmation_document(release, party))
