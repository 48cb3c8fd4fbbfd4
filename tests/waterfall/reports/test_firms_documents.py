from decimal import Decimal

import pytest

from auctions.portfolio.actions import positions
from tests.auctions.factories import House, bid
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import csv_records, download, get, pdf_text, xlsx_sheets
from waterfall.reports import firm_pdfs

pytestmark = pytest.mark.django_db


def test_a_statement_explains_the_firms_charge_and_holds_nothing_of_another():
    house = factories.simple_release()
    statement = pdf_text(house, house.traders["C"], "statement.pdf")
    assert "Your firm is charged USD 10,000,000.00." in statement
    assert "C-1 1 House 50.0000 −30,000,000.00" in statement
    assert "so the standing is subordinate" in statement
    for foreign in ("Alder", "Birch", " A-1", " B-1", "−10,000,000", "28,000,000"):
        assert foreign not in statement
    assert download(house, house.auditor, f"parties/{house.party('C').pk}/statement.pdf") == download(
        house, house.traders["C"], "statement.pdf"
    )


def test_a_statement_does_not_show_that_a_bid_was_outside_a_secret_limit():
    house = factories.release_with_rulings()
    statement = pdf_text(house, house.traders["C"], "statement.pdf")
    assert "−31,111,111.00 0.000000 0.00 Did not win" in statement
    assert "reserve" not in statement.lower()
    assert "27,654,321" not in statement
    assert list(house.party("C").viewings.values_list("person", "what")) == [
        (house.traders["C"].pk, "Statement (PDF)")
    ]


def test_a_restated_statement_says_what_is_returned():
    house = factories.simple_release()
    factories.restate(house, -3_000_000)
    later = pdf_text(house, house.traders["C"], "statement.pdf", 2)
    assert "Your firm is charged USD 7,000,000.00." in later
    assert "USD 3,000,000.00 is returned. The earlier charge was USD 10,000,000.00." in later
    assert "Your firm is charged USD 10,000,000.00." in pdf_text(
        house, house.traders["C"], "statement.pdf", 1
    )


def test_a_winner_has_its_own_contracts_and_a_loser_no_confirmation():
    house = factories.simple_release()
    confirmation = pdf_text(house, house.traders["A"], "confirmation.pdf")
    assert "The clearing member receives USD 6,000,000.00." in confirmation
    assert "LONG-1 USD Long 500 SHORT-1 USD Short 150" in confirmation
    assert "Birch" not in confirmation
    rows = csv_records(house, house.traders["A"], "trades.csv")
    assert [(row["member_id"], row["contract"], row["quantity"]) for row in rows] == [
        ("A", "LONG-1", "500"),
        ("A", "SHORT-1", "-150"),
    ]
    assert "Birch" not in str(xlsx_sheets(house, house.traders["A"], "trades.xlsx"))
    assert get(house, house.traders["C"], "confirmation.pdf").status_code == 404
    assert csv_records(house, house.traders["C"], "trades.csv") == []


def test_a_member_confirms_what_it_clears_for_a_customer_which_sees_only_its_own():
    house = House().admit("X", "A").open()
    house.submit("X", bid(1, 40, -1_000_000))
    house.submit("A", bid(1, 60, -2_000_000))
    house.close().release()
    of_member, of_customer = (pdf_text(house, house.traders[code], "confirmation.pdf") for code in "AX")
    assert "Customer account of Fund X" in of_member
    assert "Long 400" in of_member
    assert "Long 600" in of_member
    assert "Long 400" in of_customer
    assert "Long 600" not in of_customer
    assert {row["bidder_id"] for row in csv_records(house, house.traders["A"], "trades.csv")} == {"A", "X"}
    assert {row["bidder_id"] for row in csv_records(house, house.traders["X"], "trades.csv")} == {"X"}
    assert "−1,000,000" not in pdf_text(house, house.traders["A"], "statement.pdf")
    assert "Nothing is charged to your firm." in pdf_text(house, house.traders["X"], "statement.pdf")


def test_a_long_confirmation_stops_and_points_to_the_file(monkeypatch):
    monkeypatch.setattr(firm_pdfs, "MAX_CONTRACTS_PER_AWARD", 2)
    house = House()
    positions.add_position(
        house.default, by=house.manager, lot=house.lot(), contract="THIRD", quantity=8, currency="USD"
    )
    house.open().usual_bids().close().release()
    confirmation = pdf_text(house, house.traders["A"], "confirmation.pdf")
    assert "These are the first 2 of 3. Your result page in the portal has them all" in confirmation
    assert "THIRD" not in confirmation
    assert Decimal(csv_records(house, house.traders["A"], "trades.csv")[2]["quantity"]) == 4
