import csv
import io
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook

from auctions.files import bids_table, positions_table, read_bids, read_positions
from dmsite.sheets.writing import Table, safe_file_name, to_csv, to_xlsx
from members.files import members_table, read_members
from tests.files.factories import rows_of

TEXTS = ["=1+1", "<b>&", "007", "+1", "-2", "@x", "'=1", "'tis", '="7"', "#N/A", "a\x07b", "_x0041_", "1.0"]
TEXTS += ['a,"b";c\td', "two\r\nlines", "Total", "Signed by: me", "株式会社 😀"]
NUMBERS = ["97.125", "-1.085", "250000", "0", "0.000000001", "70.18000000000001", "1.0000000000001"]
NUMBERS += ["-123456789012345678.123456789012345678", "1000000000000000"]

both_ways = pytest.mark.parametrize("write", [to_csv, to_xlsx])


@both_ways
def test_bids_come_back_exactly(write):
    bids = [{"lot": "1", "size": "12.345", "cash": "-5", "customer": text} for text in TEXTS]
    bids += [{"lot": "007", "size": "100", kind: n} for n in NUMBERS for kind in ("cash", "price")]
    bids += [{"lot": "2", "size": "100", "cash": "1", "all_or_nothing": True, "account": "sponsored"}]
    assert rows_of(read_bids(write(bids_table(bids)))) == bids


@both_ways
def test_positions_come_back_exactly(write):
    positions = [{"contract": "A", "quantity": "-5", "currency": "USD", "mark": mark} for mark in NUMBERS]
    positions += [{"contract": text, "quantity": "1", "currency": "KWD", "hedge": True} for text in TEXTS]
    assert rows_of(read_positions(write(positions_table(positions)))) == positions


@both_ways
def test_members_come_back_exactly(write):
    members = [{"id": text, "name": text, "fund": "250.125"} for text in TEXTS]
    groups = ["energy", "interest rates", "usd", "rates eur", "fx (g10)", "m"]
    members += [{"id": "A", "name": "Alder", "fund": "0", "margin": dict.fromkeys(groups, "5.5")}]
    assert rows_of(read_members(write(members_table(members)), currency="KWD")) == members


def test_csv_text_cannot_run_and_negative_numbers_stay_numbers():
    content = to_csv(Table("T", ["=a"], [["=1+1", "-2", "@x", " =1", Decimal("-2.50"), -3, None, True]]))
    lines = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert lines == [["'=a"], ["'=1+1", "'-2", "'@x", "' =1", "-2.50", "-3", "", "yes"]]


def test_a_workbook_holds_text_as_text_and_numbers_as_numbers():
    moment = datetime(2026, 7, 1, 9, 30, tzinfo=ZoneInfo("Europe/London"))
    row = ["=1+1", "007", Decimal("-1250.50"), Decimal("1234567890123456.78"), moment, False]
    sheet = load_workbook(io.BytesIO(to_xlsx(Table("T", list("abcdef"), [row])))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [
        ("=1+1", "s"),
        ("007", "s"),
        (-1250.5, "n"),
        ("1234567890123456.78", "s"),
        ("2026-07-01 09:30:00+01:00", "s"),
        (False, "b"),
    ]
    assert (sheet["C2"].number_format, sheet["A1"].font.bold, sheet.freeze_panes) == ("#,##0.00", True, "A2")


def test_each_table_gets_a_sheet_with_a_name_that_excel_allows():
    titles = ["Lot 1/2: [oil]", "lot 1 2 oil", "x" * 40, ""]
    book = load_workbook(io.BytesIO(to_xlsx(*(Table(title, ["a"], [[len(title)]]) for title in titles))))
    assert book.sheetnames == ["Lot 1 2 oil", "lot 1 2 oil 2", "x" * 31, "Sheet"]
    assert [sheet["A2"].value for sheet in book] == [14, 11, 40, 0]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Société lot 1.csv", "Société lot 1.csv"),
        ('../a\\b"\r\n.csv', "a-b- .csv"),
        ("CON.csv", "_CON.csv"),
        ("é" * 200 + ".xlsx", "é" * 72 + ".xlsx"),
        ("..", "file"),
    ],
)
def test_a_file_name_is_safe_anywhere(text, name):
    assert safe_file_name(text) == name


def test_a_long_table_keeps_every_row_in_order():
    content = to_xlsx(Table("T", ["n"], [[number] for number in range(4001)]))
    assert [row[0] for row in load_workbook(io.BytesIO(content)).active.values] == ["n", *range(4001)]
