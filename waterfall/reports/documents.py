"""Which documents a released statement has."""

from collections.abc import Iterator

from auctions.document_store import Issue
from auctions.models import Party
from waterfall.reports.firm_pdfs import confirmation_pdf, statement_pdf
from waterfall.reports.release_data import Release
from waterfall.reports.waterfall_pdf import report_pdf
from waterfall.reports.workbook import report_workbook
from waterfall.results.queries.visibility import Outcome, nameless

REPORTS = {"pdf": report_pdf, "xlsx": report_workbook}


def edition(release: Release, *, named: bool) -> Outcome:
    case, result = release.statement.case, release.statement.result
    return Outcome(case, result, named=True) if named else nameless(case, result)


def report_issue(release: Release, extension: str, *, named: bool) -> Issue:
    return Issue(
        release.auction,
        f"{'report' if named else 'committee-report'}-{release.row.version}.{extension}",
        release.titled("Waterfall report" if named else "Waterfall report for the committee"),
        lambda: REPORTS[extension](release, edition(release, named=named)),
    )


def statement_issue(release: Release, party: Party) -> Issue:
    key = f"statement-{release.row.version}-{party.pk}.pdf"
    return Issue(release.auction, key, release.titled("Statement"), lambda: statement_pdf(release, party))


def confirmation_issue(release: Release, party: Party) -> Issue:
    """Of the first statement: a restatement changes no contract."""
    key = f"confirmation-{party.pk}.pdf"
    return Issue(release.auction, key, "Trade confirmation", lambda: confirmation_pdf(release, party))


def holders(release: Release) -> set[int]:
    """The parties that have a trade confirmation."""
    return {pk for pair in release.awards().values_list("bidder", "booked_to") for pk in pair}


def issues_of(release: Release) -> Iterator[Issue]:
    """In the order of their rendering: the reports, the winners' confirmations, then everyone's statements."""
    yield from (
        report_issue(release, extension, named=named) for extension in REPORTS for named in (False, True)
    )
    parties = [party for party in release.parties.values() if party.is_admitted]
    winners = holders(release) if release.row.version == 1 else set()
    yield from (confirmation_issue(release, party) for party in parties if party.pk in winners)
    yield from (statement_issue(release, party) for party in parties)
