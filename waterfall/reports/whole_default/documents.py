"""A default's report. The PDF has a chart, so only the scheduler makes it."""

from collections.abc import Callable, Iterator

from dmsite import money
from dmsite.documents import pdf
from dmsite.house import house_name
from dmsite.sheets.writing import CellValue, Table, to_xlsx
from waterfall.reports.whole_default import summary, tables
from waterfall.reports.whole_default.data import DefaultRecord

MAX_ROWS = 200
_TITLE = "Default report"
_SECTIONS: list[tuple[Callable[[DefaultRecord], Table], str]] = [
    (
        tables.layers_table,
        "A loss uses the layers from the top. A rulebook may use funds and deposits together.",
    ),
    (
        tables.accounts_table,
        "A customer account's margin covers its own loss and nothing else. Only what is beyond it reaches the waterfall.",
    ),
    (
        tables.auctions_table,
        "Above zero the winners pay the clearing house, and below zero it pays them. Each auction has its own report.",
    ),
    (tables.releases_table, "Each brings the default's charges to its loss."),
    (tables.costs_table, "They include what the lots sold for. A gain is negative."),
    (tables.payers_table, "All that the default has taken from each, less what it has returned."),
    (tables.replenishment_table, "What is still owed to a fund counts every default that has used it."),
    (tables.timeline_table, "From the audit log. An auction is listed once it has ended."),
]


def report_pdf(record: DefaultRecord) -> bytes:
    return pdf.render(
        pdf.PdfDocument(
            title=_TITLE,
            subject=str(record.default),
            readers="Confidential: for the clearing house, its board and its regulator",
            issued_at=record.at,
            is_drill=record.default.is_drill,
            blocks=[*_first_page(record), *_details(record)],
        )
    )


def _first_page(record: DefaultRecord) -> Iterator[pdf.Block]:
    currency = record.default.currency
    yield pdf.lead(summary.lead(record))
    yield pdf.key_figures(
        (label, money.format_money(each, currency)) for label, each in summary.key_figures(record)
    )
    yield pdf.heading("Who paid", 2)
    if record.standing.charged:
        yield pdf.data_table(tables.groups_table(record))
    else:
        yield pdf.paragraph("Nobody has been charged.")
    if record.layers:
        chart = summary.layers_chart(record)
        yield pdf.heading("How far the loss reaches", 2)
        yield pdf.chart(chart, chart.name)
    yield pdf.heading("Where it stands", 2)
    yield pdf.bullets(summary.position(record))
    yield pdf.page_break()


def _details(record: DefaultRecord) -> Iterator[pdf.Block]:
    for build, note in _SECTIONS:
        if (table := build(record)).rows:
            yield pdf.heading(table.title)
            yield pdf.small_print(note)
            yield pdf.data_table(table, most=MAX_ROWS, rest="The workbook has them all.")
    yield pdf.heading("Record")
    yield pdf.labelled_values(summary.references(record))


def report_workbook(record: DefaultRecord) -> bytes:
    default = record.default
    facts: list[tuple[str, CellValue]] = [
        ("Report", _TITLE),
        ("Clearing house", house_name()),
        ("Defaulter", default.defaulter_name),
        ("In short", summary.lead(record)),
        ("Currency", default.currency),
        *summary.key_figures(record),
        *(("Where it stands", text) for text in summary.position(record)),
        *summary.references(record),
    ]
    sheets = [Table("Summary", ["Item", "Value"], facts), tables.groups_table(record)]
    sheets += [build(record) for build, _ in _SECTIONS]
    if default.is_drill:
        sheets = [
            Table(each.title, ["Drill", *each.headings], [["DRILL", *row] for row in each.rows])
            for each in sheets
        ]
    return to_xlsx(*sheets)


RENDERERS = {"pdf": report_pdf, "xlsx": report_workbook}
