"""What the workbook parser makes of the XML that different programs write."""

import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH

from dmsite.errors import Refused
from dmsite.sheets.grid import InvalidCell
from dmsite.sheets.workbook import sheets_of_workbook
from dmsite.sheets.writing import Table, to_xlsx
from tests.files.factories import edited, parts_of, workbook, workbook_bytes, zipped

BOOK, LINKS, SHEET = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/worksheets/sheet1.xml"
MC = 'mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'


def with_rows(*rows, calculation="", after=""):
    """Each row is the XML of its cells. Style 1 is a percentage."""
    data = "".join(f"<row>{row}</row>" for row in rows)
    content = edited(workbook([(1, "0%")]), 'fullCalcOnLoad="1"', calculation, BOOK)
    return zipped(parts_of(content) | {SHEET: f"<worksheet><sheetData>{data}</sheetData>{after}</worksheet>"})


def rows(content):
    return list(sheets_of_workbook(content)[0].rows())


def texts(content):
    return [[str(cell) for cell in row.cells.values()] for row in rows(content)]


def last_cell(content):
    cells = rows(content)[-1].cells
    return cells[max(cells)]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<c t="inlineStr"><v>1000</v><is><t>1000</t></is></c>', "1000"),
        ('<c t="inlineStr"><is><t>GAS</t></is><v>0</v></c>', "GAS"),
        ('<c t="inlineStr"><v>10</v><is><r><t>1</t></r><r><t>0</t></r></is></c>', "10"),
        ('<c t="inlineStr"><v>7</v></c>', "7"),
        ("<c><v>1000</v><is><t>1,000</t></is></c>", "1000"),
        ('<c t="n" s="1"><is><t>12.5%</t></is><v>0.125</v></c>', "12.5%"),
        ('<c t="str"><v>Pay</v><is><t>Pay</t></is></c>', "Pay"),
        ("<c><is><t>Pay</t></is></c>", "Pay"),
        ('<c t="b"><v>1</v><is><t>TRUE</t></is></c>', "TRUE"),
        ('<c t="inlineStr"><is><t>A_x0000_B\0C\0\0</t></is></c>', "ABC"),
        ('<c t="d"><v>2031-12-20T00:00:00.000Z</v></c>', "2031-12-20"),
    ],
)
def test_a_cell_has_one_value(cell, text):
    assert texts(with_rows(cell)) == [[text]]


INPUTS = "<c><v>20</v></c><c><v>50</v></c>"
ON_LOAD, MANUAL = 'fullCalcOnLoad="true"', 'calcMode="manual" calcOnSave="0"'


@pytest.mark.parametrize(
    ("cell", "calculation", "cause"),
    [
        *((f"<c><f>PRICE()</f><v>{zero}</v></c>", ON_LOAD, "no stored") for zero in ("0.00", "-0", "0E0")),
        ('<c t="str"><f>PRICE()</f><v>0</v></c>', ON_LOAD, "no stored"),
        ('<c t="str"><f>PRICE()</f></c>', "", "no stored"),
        ('<c t="str"><f>A1*B1</f><v></v></c>', "", "no stored"),
        ("<c><f>500*2</f><v>0</v></c>", "", "no stored"),
        ("<c><f>A1*B1</f><v>900</v></c>", ON_LOAD, "out of date"),
        ("<c><f>-SUM($A$1:B1)/2</f><v>35</v></c>", 'calcMode="manual"', "out of date"),
        ("<c><f>Prices!A1</f><v>900</v></c>", MANUAL, "out of date"),
        ("<c><f>Prices!A1</f><v>900</v></c>", 'calcCompleted="0"', "out of date"),
    ],
)
def test_a_formula_whose_value_cannot_be_believed_is_unusable(cell, calculation, cause):
    assert cause in last_cell(with_rows(INPUTS + cell, calculation=calculation)).cause


@pytest.mark.parametrize(
    ("formula", "value", "calculation"),
    [
        ("A1*B1", "1000", MANUAL),
        ("A1*5-B1*2", "0", ON_LOAD),
        ("A1/3", "6.67", ON_LOAD),
        ("A1/3", "7", 'fullPrecision="0"'),
        ("A1+Z1", "20", ""),
        ("A1+A2", "31", ""),
        ("-A1^2", "400", ""),
        ("A1*10%", "2", ""),
        ("1E3*A1", "20000", ""),
        ("LOG10(A1*B1)", "3", ""),
        ("SUM(A:A)", "31", ""),
        ("Prices!A1", "900", 'calcMode="manual"'),
        ("Prices!A1", "900", ON_LOAD),
        ("Prices!A1", "0", ""),
    ],
)
def test_any_other_formula_gives_its_stored_value(formula, value, calculation):
    content = with_rows(f"{INPUTS}<c><f>{formula}</f><v>{value}</v></c>", calculation=calculation)
    assert last_cell(content).value == Decimal(value)


def test_a_shared_formula_is_checked_on_each_row():
    content = with_rows(
        INPUTS + '<c><f t="shared" si="0" ref="C1:C3">A1*$B$1</f><v>1000</v></c>',
        '<c><v>3</v></c><c/><c><f t="shared" si="0"/><v>150</v></c>',
        '<c><v>4</v></c><c/><c><f t="shared" si="0"/><v>150</v></c>',
    )
    assert [isinstance(row.cells[2], InvalidCell) for row in rows(content)] == [False, False, True]


def test_a_zero_worked_from_another_placeholder_is_not_believed():
    cells = "<c><f>B1*2</f><v>0</v></c><c><f>PRICE()</f><v>0</v></c><c><f>B1*2</f><v>0</v></c>"
    (row,) = rows(with_rows(cells, after='<sheetCalcPr fullCalcOnLoad="1"/>'))
    assert [type(cell) for cell in row.cells.values()] == [InvalidCell] * 3


@pytest.mark.parametrize(
    "branches",
    [
        "<mc:Choice>{0}</mc:Choice><mc:Fallback>{0}</mc:Fallback>",
        "<mc:Choice>{0}</mc:Choice><mc:Choice>{0}</mc:Choice>",
        "<mc:Fallback>{0}</mc:Fallback>",
        "<mc:Choice/><mc:Fallback>{0}</mc:Fallback>",
    ],
)
def test_alternatives_count_once(branches):
    def either(xml):
        return f"<{MC}>{branches.format(xml)}</mc:AlternateContent>"

    styles = (
        f"<styleSheet><fonts>{either('<font/>')}<font><strike/></font></fonts>"
        f'<cellXfs>{either("<xf/>")}<xf numFmtId="10" fontId="1"/></cellXfs></styleSheet>'
    )
    cells = f'<c s="1"><v>0.125</v></c><c t="inlineStr"><is>{either("<t>10</t>")}</is></c>'
    content = zipped(parts_of(with_rows(cells)) | {"xl/styles.xml": styles})
    assert (texts(content), rows(content)[0].struck) == ([["12.5%", "10"]], True)


@pytest.mark.parametrize(
    "spell", [lambda name: name.replace("/", "\\"), str.upper, "/{}".format, "./{}".format]
)
def test_parts_are_found_however_their_names_are_spelled(spell):
    parts = parts_of(workbook(["a", (0.5, "0%")]))
    assert texts(zipped({spell(name): part for name, part in parts.items()})) == [["a", "50%"]]


@pytest.mark.parametrize("target", ["worksheets\\sheet1.xml", "\\xl\\worksheets\\sheet1.xml", SHEET])
def test_a_sheet_is_found_however_its_link_is_spelled(target):
    assert texts(edited(workbook(["a"]), f"/{SHEET}", target, LINKS)) == [["a"]]


@pytest.mark.parametrize("link", ['r:id=""', 'r:id="gone"', ""])
def test_a_sheet_with_no_relation_is_read_if_it_is_there_and_named_if_not(link):
    assert texts(edited(workbook(["a"]), 'r:id="rId1"', link, BOOK)) == [["a"]]
    listed = f'<sheets><sheet name="Module1" state="veryHidden" {link}/><sheet name="Old" {link}/>'
    (sheet,) = sheets_of_workbook(edited(workbook(["a"]), "<sheets>", listed, BOOK))
    assert (sheet.name, sheet.notes) == (
        "Sheet1",
        ("The workbook lists a sheet “Old”, but does not hold it.",),
    )


@pytest.mark.parametrize("lost", [LINKS, "_rels/.rels"])
def test_a_workbook_without_its_list_of_relations_is_read(lost):
    parts = parts_of(workbook(["a", (0.5, "0%")]))
    del parts[lost]
    assert texts(zipped(parts)) == [["a", "50%"]]


def test_a_sheet_that_was_lost_is_never_passed_over():
    parts = parts_of(workbook(["a"], Options=[["b"]]))
    del parts["xl/worksheets/sheet2.xml"]
    with pytest.raises(Refused, match="“Options” is missing"):
        sheets_of_workbook(zipped(parts))


def test_a_row_is_struck_if_anything_that_it_holds_is():
    book = Workbook()
    sheet, struck = book.active, Font(strike=True)
    runs = [CellRichText("5", TextBlock(InlineFont(strike=on), "0")) for on in (True, False)]
    for value in (1, 2, 3, 4, *runs):
        sheet.append([value])
    sheet["A2"].font, sheet["B3"].font, sheet["A4"].font = struck, struck, Font(strike=False)
    assert [row.number for row in rows(workbook_bytes(book)) if row.struck] == [2, 5]


def test_hidden_columns_and_wide_merges_are_known_from_the_first_row():
    content = workbook(*([number] for number in range(3000)), merge="C1:E2")
    columns = (
        '<col min="2" max="3" hidden="true"/><col min="4" max="4" width="9"/><col min="6" max="6" width="0"/>'
    )
    (sheet,) = sheets_of_workbook(edited(content, "<sheetData>", f"<cols>{columns}</cols><sheetData>"))
    next(sheet.rows())
    assert (sheet.hidden_columns, sheet.merged_across) == ({1, 2, 5}, {(1, 2, 4)})


@pytest.mark.parametrize(
    ("value", "code", "words", "scale", "currency"),
    [
        (10, '0"mm"', "mm", 0, ""),
        (10, '"$"0.0\\k', "k", 0, "$"),
        (4082, "0.00p", "p", 0, ""),
        (-3, '0" Long";0" Short"', "Short", 0, ""),
        (10_000_000, '0.0,,"mm"', "", 6, ""),
        (10_000, '0,"mm"', "mm", 3, ""),
        (10_000, "#,##0,_)", "", 3, ""),
        (10_000, '[>=1000000]0.0,,"M";[>=1000]0.0,"K";0', "", 3, ""),
        (-5, '_-* #,##0.00\\ "€"_-;[Red]\\(#,##0.00\\ "€"\\);"-"??', "", 0, "€"),
    ],
)
def test_a_formats_words_are_kept_apart_from_the_stored_value(value, code, words, scale, currency):
    cell = last_cell(workbook([(value, code)]))
    assert (cell.value, cell.format_text, cell.shown_scale, cell.currency) == (value, words, scale, currency)


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_are_iso_text_in_both_date_systems(from_1904):
    book = Workbook()
    if from_1904:
        book.epoch = MAC_EPOCH
    book.active.append([date(2031, 12, 20), datetime(2027, 3, 1, 17, 30)])  # noqa: DTZ001
    assert texts(workbook_bytes(book)) == [["2031-12-20", "2027-03-01 17:30:00"]]


def test_no_exported_cell_passes_excels_limit_and_the_text_comes_back_whole():
    long = ["x" * 32_767, "y" * 32_768, "😀" * 20_000, "word " * 20_000 + "end"]
    content = to_xlsx(Table("T", ["note"], [[text] for text in long]))
    cells = [
        str(cell) for sheet in load_workbook(io.BytesIO(content)) for row in sheet.values for cell in row
    ]
    assert max(len(cell.encode("utf-16-le")) for cell in cells) == 2 * 32_767
    assert cells[2].endswith("[continued as text 1 on the sheet Long texts]")
    assert texts(content)[1:] == [[text] for text in long]
    assert len(sheets_of_workbook(content)) == 1
