from urllib.parse import unquote

import pytest

from auctions.portfolio.actions import positions
from dmsite.db import clock
from dmsite.documents import chart_process, pdf
from dmsite.sheets.writing import Table
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import csv_records, get, pdf_pages, pdf_text, xlsx_sheets

pytestmark = pytest.mark.django_db
LONG = "Abcdefghij" * 20
NAMES = {"A": "=1+1", "B": '<b>#import "x"', "C": "*_$@ -- // \\ {0} `a` [b]", "D": LONG, "E": "中国银行"}


def unbroken(words):
    return "".join(words.split())


def test_names_appear_just_so_in_every_document():
    if not any("CJK" in family for family in chart_process._fonts().families()):
        pytest.skip("No Chinese font, such as Noto Sans CJK, is installed")
    house = factories.named_house(NAMES, members="ABCDE", other_losses=150_000_000)
    house.default.defaulter_name = f'中/国 "<b>" {LONG}'
    house.default.save()
    house.specify(name="#panic()", criteria="= *bold* $x$")
    positions.add_position(
        house.default, by=house.manager, lot=house.lot(), contract="=A1", quantity=2, currency="USD"
    )
    house.open().usual_bids().close().release()

    report = unbroken(pdf_text(house, house.manager, "report.pdf"))
    assert [name for name in [*NAMES.values(), "Lot 1: #panic()"] if unbroken(name) not in report] == []
    for code, name in NAMES.items():
        assert unbroken(f"For {name}") in unbroken(pdf_text(house, house.traders[code], "statement.pdf"))
    assert "=A1 USD Long 1" in pdf_text(house, house.traders["A"], "confirmation.pdf")
    assert "= *bold* $x$" in pdf_text(house, house.manager, "specifications-1.pdf", None)

    assert {row[1] for row in xlsx_sheets(house, house.manager, "report.xlsx")["Members' charges"][1:]} == {
        *NAMES.values()
    }
    assert xlsx_sheets(house, house.manager, "trades.xlsx")["Trades"][3][10] == "=A1"
    assert csv_records(house, house.manager, "trades.csv")[0]["member"] == "'=1+1"
    name = unquote(get(house, house.manager, "report.pdf")["Content-Disposition"])
    assert name.startswith("attachment; filename*=utf-8''Waterfall report, auction 1, 中-国 -b- Abc")
    assert name.endswith(".pdf")


def test_control_characters_and_text_longer_than_a_page_lose_nothing():
    essay = " ".join(f"w{number}" for number in range(3000))
    blocks = [
        pdf.paragraph("a\x00b\ud800c"),
        pdf.labelled_values([("Reason", essay)]),
        pdf.data_table(Table("", ["What", "Reason"], [["One", essay], ["Lines", "x\n" * 150 + "the end"]])),
    ]
    paper = pdf.PdfDocument(
        title="T", subject="S", readers="R", issued_at=clock.now(), is_drill=False, blocks=blocks
    )
    printed = pdf_pages(pdf.render(paper))
    words = " ".join(printed).split()
    assert {words.count(f"w{number}") for number in range(0, 3000, 7)} == {2}
    assert max(page.count(" x") for page in printed) < 100
    assert "the end" in printed[-1]
