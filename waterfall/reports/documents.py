"""Which documents a released statement has."""

from collections.abc import Iterator

from auctions.document_store import DocumentSpec
from auctions.models import Party
from waterfall.reports.firm_pdfs import confirmation_pdf, statement_pdf
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.waterfall_pdf import report_pdf
from waterfall.reports.workbook import report_workbook
from waterfall.results.queries.visibility import VisibleResult, anonymize

REPORT_RENDERERS = {"pdf": report_pdf, "xlsx": report_workbook}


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
