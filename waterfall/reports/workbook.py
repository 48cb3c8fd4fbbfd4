"""The waterfall report as a workbook: the PDF's tables in full, and those too long to print."""

from dmsite.house import house_name
from dmsite.sheets.writing import CellValue, Table, to_xlsx
from waterfall.reports import exports, history, summary, tables
from waterfall.reports.release_data import ReleaseData
from waterfall.results.queries.options import visible_effects
from waterfall.results.queries.visibility import VisibleResult


def report_workbook(release: ReleaseData, outcome: VisibleResult) -> bytes:
    returns = tables.returns_table(release, outcome)
    sheets = [
        _summary(release, outcome),
        *([tables.differences_table(release, outcome)] if release.earlier else []),
        *([returns] if returns.rows else []),
        tables.layer_table(outcome.result),
        tables.lots_table(outcome),
        tables.costs_table(release, outcome),
        tables.book_table(outcome, outcome.books),
        tables.steps_table(outcome),
    ]
    if outcome.shows_bidders:
        sheets += [
            tables.steps_by_payer_table(release, outcome),
            tables.members_table(release, outcome),
            exports.allocations_table(release),
            tables.standings_table(outcome),
        ]
    options = tables.options_table(
        visible_effects(release.option_effects, outcome), outcome.result["currency"]
    )
    sheets += [
        *([options] if options.rows else []),
        history.decisions_table(release, outcome),
        history.consultations_table(release, outcome),
        history.manual_entries_table(release, outcome),
        history.timeline_table(release, outcome),
        Table("Readings", ["Reading"], [[text] for text in release.interpretations(outcome.result)]),
    ]
    return to_xlsx(*map(release.with_drill_column, sheets))


def _summary(release: ReleaseData, outcome: VisibleResult) -> Table:
    auction = release.auction
    rows: list[tuple[str, CellValue]] = [
        ("Report", release.versioned_title("Waterfall report")),
        ("Clearing house", house_name()),
        ("Defaulter", auction.default.defaulter_name),
        ("Auction", str(auction.number)),
        ("Auction terms", auction.rulebook.name),
        ("Edition", "Full" if outcome.shows_bidders else summary.COMMITTEE_EDITION_NOTE),
        ("Restatement", summary.restatement_note(release)),
        *zip(("Sold", "Cost", "Reach"), summary.summary_sentences(outcome), strict=True),
        ("Scope", summary.scope_note(release)),
        *summary.key_figures(outcome.result),
        *history.signatures(release),
        ("Note with the proposal", release.row.proposal.note if outcome.shows_bidders else ""),
        *history.digests(release),
    ]
    return Table("Summary", ["Item", "Value"], [row for row in rows if row[1] != ""])
