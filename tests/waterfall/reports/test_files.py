from collections import Counter
from decimal import Decimal

import pytest

from auctions.files import read_positions
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import csv_records, download, get, pdf_pages, xlsx_sheets
from waterfall.reports import trades

pytestmark = pytest.mark.django_db


def test_the_trade_file_has_every_contract_that_was_sold():
    house = factories.release_with_rulings()
    rows, sold = csv_records(house, house.manager, "trades.csv"), Counter()
    for row in rows:
        sold[row["contract"]] += int(row["quantity"])
    assert sold == {"LONG-1": 1000, "SHORT-1": -300, "LONG-2": 800, "SHORT-2": -240}
    assert {row["run"] for row in rows} == {"live"}
    assert [row[13] for row in xlsx_sheets(house, house.manager, "trades.xlsx")["Trades"][1:]] == [
        int(row["quantity"]) for row in rows
    ]

    payments = csv_records(house, house.manager, "allocations.csv")
    assert {row["Allocation"] for row in payments} == {row["allocation"] for row in rows}
    assert [Decimal(row["Winner pays"]) for row in payments] == [
        -6_000_000,
        -6_000_000,
        -2_500_000,
        -1_500_000,
    ]


def test_too_many_trades_for_a_list_become_a_grid_in_the_workbook(monkeypatch):
    monkeypatch.setattr(trades, "MAX_TRADE_ROWS", 3)
    house = factories.simple_release()
    workbook = xlsx_sheets(house, house.manager, "trades.xlsx")
    headings, *rows = workbook["Trades, lot 1"]
    assert list(headings[4:6]) == [row[0] for row in workbook["Allocations"][1:]]
    assert [(row[1], *row[4:6]) for row in rows] == [("LONG-1", 500, 500), ("SHORT-1", -150, -150)]
    assert get(house, house.manager, "trades.csv").streaming


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_firms_new_contracts_import_again_as_positions(extension):
    house = factories.simple_release()
    reading = read_positions(download(house, house.traders["A"], f"trades.{extension}"))
    assert not reading.errors
    assert [(row["contract"], int(row["quantity"])) for row in reading.rows] == [
        ("LONG-1", 500),
        ("SHORT-1", -150),
    ]


def moves(house, version):
    rows = csv_records(house, house.auditor, "charges.csv", version)
    return {(row["payer_id"], row["resource"]): (row["action"], Decimal(row["amount"])) for row in rows}


def test_the_charges_file_has_the_charges_and_then_only_the_differences():
    house = factories.simple_release()
    factories.restate(house, -11_000_000)
    factories.restate(house, "0.01")
    assert moves(house, 1) == {
        ("defaulter", "margin"): ("charge", 20_000_000),
        ("defaulter", "fund"): ("charge", 5_000_000),
        ("house", "initial"): ("charge", 5_000_000),
        ("C", "fund"): ("charge", 10_000_000),
    }
    assert moves(house, 2) == {
        ("C", "fund"): ("return", -10_000_000),
        ("house", "initial"): ("return", -1_000_000),
    }
    assert moves(house, 3) == {("house", "initial"): ("charge", Decimal("0.01"))}
    assert xlsx_sheets(house, house.auditor, "charges.xlsx", 2).popitem()[1][1][-3:] == (
        -10_000_000,
        10_000_000,
        0,
    )


def test_a_drill_says_so_in_every_name_row_and_page():
    house = factories.simple_release(is_drill=True)
    for table in ("trades", "charges", "book", "allocations", "steps"):
        rows = csv_records(house, house.manager, f"{table}.csv")
        assert {next(iter(row.values())) for row in rows} == {"DRILL"}
    for name in ("report.xlsx", "trades.xlsx"):
        assert {row[0] for rows in xlsx_sheets(house, house.manager, name).values() for row in rows[1:]} == {
            "DRILL"
        }
    for name in ("report.pdf", "trades.csv", "charges.xlsx", "book.csv", "case.json"):
        assert 'filename="DRILL ' in get(house, house.manager, name)["Content-Disposition"]
    trader = house.traders["A"]
    for paper in (
        download(house, house.manager, "report.pdf"),
        download(house, trader, "statement.pdf"),
        download(house, trader, "confirmation.pdf"),
        download(house, trader, "circular.pdf", None),
    ):
        assert all("DRILL. This is a rehearsal" in page for page in pdf_pages(paper))
