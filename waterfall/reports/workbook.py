"""The waterfall report as a workbook: the PDF's tables in full, and those too long to print."""

from django.conf import settings

from dmsite.sheets.writing import Table, Value, to_xlsx
from waterfall.queries.outcomes import Outcome
from waterfall.reports import files, record, summary, tables
from waterfall.reports.release import Release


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
            files.allocations(release),
            tables.standings(outcome),
        ]
    sheets += [
        record.decisions(release, outcome),
        record.consultations(release, outcome),
        record.entries_by_hand(release, outcome),
        record.timeline(release, outcome),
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
        *record.signatures(release),
        ("Note with the proposal", release.row.proposal.note if outcome.named else ""),
        *record.digests(release),
    ]
    return Table("Summary", ["Item", "Value"], [row for row in rows if row[1] != ""])
