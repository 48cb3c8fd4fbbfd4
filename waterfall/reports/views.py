"""The downloads of a released statement."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.actions.decisions import note_book_opened
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.document_store import file_name
from auctions.models import Party
from auctions.notices.views.documents import hand_over, note_download
from dmsite.sheets.writing import Table, to_xlsx
from dmsite.web.downloads import csv_stream, file_download, json_download, table_download
from members.models import Role
from members.permissions import Request
from waterfall.ledger.queries import sees_names
from waterfall.reports import documents, exports, tables
from waterfall.reports.release_data import Release
from waterfall.reports.trades import Trades

STAFF = (Role.MANAGER, Role.AUDITOR)
HOUSE = (*STAFF, Role.COMMITTEE)
FIRMS = (Role.TRADER, Role.VIEWER)
TABLES: dict[str, Callable[[Release], Table]] = {
    "book": lambda release: tables.book(
        documents.edition(release, named=True), release.statement.result["lots"]
    ),
    "allocations": exports.allocations,
    "steps": lambda release: tables.steps_by_payer(release, documents.edition(release, named=True)),
}


def _release(sight: Sight, version: int) -> Release:
    row = get_object_or_404(sight.auction.results.defer("sealed"), version=version)
    if sight.user.is_house:
        note_book_opened(sight.auction, by=sight.user)
    return Release(row)


def _party(sight: Sight, party_id: int | None) -> Party:
    """A firm has only its own. The house's staff can fetch what any firm was given."""
    if party_id is None:
        return sight.own
    if sight.party:
        raise Http404
    return get_object_or_404(sight.auction.parties, pk=party_id, is_admitted=True)


@in_auction(*HOUSE)
def report(request: Request, sight: Sight, version: int, extension: str, cut: bool = False) -> HttpResponse:
    """The fullest edition that this person may see, unless the committee's is asked for."""
    if extension not in documents.REPORTS:
        raise Http404
    named = not cut and sees_names(request.user, sight.auction.default)
    return hand_over(sight, documents.report_issue(_release(sight, version), extension, named=named))


@in_auction(*HOUSE)
def stored(request: Request, sight: Sight, version: int, part: str) -> HttpResponse:
    if not sees_names(request.user, sight.auction.default):
        raise PermissionDenied(
            "This names the bidders, so the committee has it once the whole default is sold."
        )
    release = _release(sight, version)
    name = file_name(sight.auction, release.titled(part.capitalize()))
    return json_download(getattr(release.statement, part), name)


@in_auction(*STAFF)
def table(request: Request, sight: Sight, version: int, name: str, extension: str) -> HttpResponse:
    release = _release(sight, version)
    return _table(release, release.marked(TABLES[name](release)), extension)


@in_auction(*STAFF)
def charges(request: Request, sight: Sight, version: int, extension: str) -> HttpResponse:
    release = _release(sight, version)
    return _table(release, exports.charges(release), extension)


def _table(release: Release, table: Table, extension: str) -> HttpResponse:
    return table_download(
        replace(table, title=file_name(release.auction, release.titled(table.title))), extension
    )


@in_auction(*STAFF, *FIRMS)
def trades(request: Request, sight: Sight, version: int, extension: str) -> HttpResponse:
    if extension not in ("csv", "xlsx"):
        raise Http404
    title = "Your new contracts" if sight.party else "Trades"
    contracts, name = Trades(_release(sight, version), sight.party), file_name(sight.auction, title)
    note_download(sight, title, extension)
    if extension == "csv":
        # The guards are typed for whole responses, and pass a stream on untouched.
        return cast(HttpResponse, csv_stream(contracts.headings, contracts.rows(), name))
    return file_download(to_xlsx(*contracts.sheets()), name, extension)


@in_auction(*STAFF, *FIRMS)
def statement(request: Request, sight: Sight, version: int, party_id: int | None = None) -> HttpResponse:
    party = _party(sight, party_id)
    return hand_over(sight, documents.statement_issue(_release(sight, version), party))


@in_auction(*STAFF, *FIRMS)
def confirmation(request: Request, sight: Sight, version: int, party_id: int | None = None) -> HttpResponse:
    party, release = _party(sight, party_id), _release(sight, version)
    if version != 1 or party.pk not in documents.holders(release):
        raise Http404
    return hand_over(sight, documents.confirmation_issue(release, party))
