"""The waterfall report as a workbook: the PDF's tables in full, and those too long to print."""

from django.conf import settings

from dmsite.sheets.writing import Table, Value, to_xlsx
from waterfall.reports import exports, history, summary, tables
from waterfall.reports.release_data import Release
from waterfall.results.queries.visibility import Outcome


def report_workbook(release: Release, outcome: Outcome) -> bytes:
    sheets = [
        _summary(release, outcome),
        *([tables.differences(release, outcome)] if release.earlier else []),
        tables.layer_table(outcome.result),
        tables.lots(outcome),
        tables.costs(release, outcome),
        tables.book(outcome, outcome.books),
        tables.steps(outcome),
    ]
    if outcome.named:
        sheets += [
            tables.steps_by_payer(release, outcome),
            tables.members(release, outcome),
            exports.allocations(release),
            tables.standings(outcome),
        ]
    sheets += [
        history.decisions(release, outcome),
        history.consultations(release, outcome),
        history.entries_by_hand(release, outcome),
        history.timeline(release, outcome),
        Table("Readings", ["Reading"], [[text] for text in release.readings(outcome.result)]),
    ]
    return to_xlsx(*map(release.marked, sheets))


def _summary(release: Release, outcome: Outcome) -> Table:
    auction = release.auction
    rows: list[tuple[str, Value]] = [
        ("Report", release.titled("Waterfall report")),
        ("Clearing house", settings.HOUSE_NAME),
        ("Defaulter", auction.default.defaulter_name),
        ("Auction", str(auction.number)),
        ("Auction terms", auction.rulebook.name),
        ("Edition", "Full" if outcome.named else summary.CUT),
        ("Restatement", summary.restatement(release)),
        *zip(("Sold", "Cost", "Reach"), summary.sentences(outcome), strict=True),
        ("Scope", summary.scope(release)),
        *summary.key_figures(outcome.result),
        *history.signatures(release),
        ("Note with the proposal", release.row.proposal.note if outcome.named else ""),
        *history.digests(release),
    ]
    return Table("Summary", ["Item", "Value"], [row for row in rows if row[1] != ""])
