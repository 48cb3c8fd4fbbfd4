"""Which documents a released statement has."""

from collections.abc import Callable, Iterator
from itertools import chain

from auctions.document_store import DocumentSpec
from auctions.models import Party
from dmsite.sheets.writing import Table, to_csv, to_xlsx
from dmsite.web.downloads import json_bytes
from waterfall.reports import exports, tables
from waterfall.reports.firm_pdfs import confirmation_pdf, statement_pdf
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.trades import TradeFile
from waterfall.reports.waterfall_pdf import report_pdf
from waterfall.reports.workbook import report_workbook
from waterfall.results.queries.visibility import VisibleResult, anonymize

REPORT_RENDERERS = {"pdf": report_pdf, "xlsx": report_workbook}
TABLE_WRITERS: dict[str, Callable[[Table], bytes]] = {"csv": to_csv, "xlsx": to_xlsx}
TABLES: dict[str, Callable[[ReleaseData], Table]] = {
    "book": lambda release: tables.book_table(
        report_result(release, shows_bidders=True), release.statement.result["lots"]
    ),
    "allocations": exports.allocations_table,
    "steps": lambda release: tables.steps_by_payer_table(release, report_result(release, shows_bidders=True)),
}
JSON_PARTS = ("case", "result")


def report_result(release: ReleaseData, *, shows_bidders: bool) -> VisibleResult:
    case, result = release.statement.case, release.statement.result
    return VisibleResult(case, result, shows_bidders=True) if shows_bidders else anonymize(case, result)


def report_document(release: ReleaseData, extension: str, *, shows_bidders: bool) -> DocumentSpec:
    return DocumentSpec(
        release.auction,
        f"{'report' if shows_bidders else 'committee-report'}-{release.row.version}.{extension}",
        release.versioned_title(
            "Waterfall report" if shows_bidders else "Waterfall report for the committee"
        ),
        lambda: REPORT_RENDERERS[extension](release, report_result(release, shows_bidders=shows_bidders)),
    )


def statement_document(release: ReleaseData, party: Party) -> DocumentSpec:
    key = f"statement-{release.row.version}-{party.pk}.pdf"
    return DocumentSpec(
        release.auction, key, release.versioned_title("Statement"), lambda: statement_pdf(release, party)
    )


def confirmation_document(release: ReleaseData, party: Party) -> DocumentSpec:
    """Always from the first statement, because a restatement changes no contract."""
    key = f"confirmation-{party.pk}.pdf"
    return DocumentSpec(release.auction, key, "Trade confirmation", lambda: confirmation_pdf(release, party))


def table_document(release: ReleaseData, name: str, extension: str) -> DocumentSpec:
    return DocumentSpec(
        release.auction,
        f"{name}-{release.row.version}.{extension}",
        release.versioned_title(name.capitalize()),
        lambda: TABLE_WRITERS[extension](release.with_drill_column(TABLES[name](release))),
    )


def json_document(release: ReleaseData, part: str) -> DocumentSpec:
    return DocumentSpec(
        release.auction,
        f"{part}-{release.row.version}.json",
        release.versioned_title(part.capitalize()),
        lambda: json_bytes(getattr(release.statement, part)),
    )


def trades_workbook(release: ReleaseData, party: Party | None) -> DocumentSpec:
    return DocumentSpec(
        release.auction,
        f"trades-{release.row.version}{f'-{party.pk}' if party else ''}.xlsx",
        trades_title(party),
        lambda: to_xlsx(*TradeFile(release, party).sheets()),
    )


def trades_title(party: Party | None) -> str:
    return "Your new contracts" if party else "Trades"


def find_document(release: ReleaseData, key: str) -> DocumentSpec:
    """Those that are not among `release_documents` are kept only for a large auction, once they are asked for."""
    documents = chain(
        release_documents(release),
        (table_document(release, name, extension) for name in TABLES for extension in TABLE_WRITERS),
        (json_document(release, part) for part in JSON_PARTS),
        (trades_workbook(release, party) for party in [None, *release.parties.values()]),
    )
    return next(each for each in documents if each.key == key)


def parties_with_awards(release: ReleaseData) -> set[int]:
    """The parties that have a trade confirmation."""
    return {pk for pair in release.awards().values_list("bidder", "booked_to") for pk in pair}


def release_documents(release: ReleaseData) -> Iterator[DocumentSpec]:
    """In the order of their rendering: the reports, the winners' confirmations, then everyone's statements."""
    yield from (
        report_document(release, extension, shows_bidders=shows_bidders)
        for extension in REPORT_RENDERERS
        for shows_bidders in (False, True)
    )
    parties = [party for party in release.parties.values() if party.is_admitted]
    winners = parties_with_awards(release) if release.row.version == 1 else set()
    yield from (confirmation_document(release, party) for party in parties if party.pk in winners)
    yield from (statement_document(release, party) for party in parties)
