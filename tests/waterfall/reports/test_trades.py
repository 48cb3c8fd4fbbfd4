import json
from collections import Counter

import pytest
from django.test import Client
from django.urls import reverse
from pydantic import TypeAdapter

from auctions.models import Notice
from auctions.portfolio.actions import positions
from tests.api.client import api_client
from tests.auctions.factories import House, bid
from tests.members.factories import sign_in
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import csv_records, download, pdf_text, xlsx_sheets
from waterfall.models import Award
from waterfall.reports import trades

pytestmark = pytest.mark.django_db

RELEASED_HEADINGS = [
    "run", "allocation", "trade_date", "lot", "member_id", "member", "bidder_id", "account", "customer",
    "margin_account", "contract", "description", "currency", "quantity",
]  # fmt: skip
BOOK = [
    {"contract": "GAS", "quantity": 100, "terms": {"Strike": "640", "Expiry": "2027-09", "Put/Call": "C"}},
    {"contract": "GAS", "quantity": -50, "terms": {"Strike": "-0.50", "Expiry": "2027-09", "Put/Call": "P"}},
    {
        "contract": "Walnut Energy",
        "quantity": -20_000_000,
        "terms": {"Maturity": "20-Dec-2030"},
        "side": "Sold protection",
        "notional": True,
    },
]


def opened(book=BOOK):
    house = House()
    house.default.positions.all().delete()
    private = {"account": "CLIENT-77", "extras": {"Client": "Osprey Secret"}}
    for row in book:
        positions.add_position(
            house.default, by=house.manager, lot=house.lot(), currency="USD", **row, **private
        )
    return house.open()


def released(book=BOOK):
    """A wins 60% and B 40%, at −2,000,000 for the whole lot."""
    house = opened(book)
    house.submit("A", bid(1, 60, -1_000_000))
    house.submit("B", bid(1, 40, -2_000_000))
    house.close().release()
    return house


def through_api(house, person):
    answer = api_client(person, house.auction).get("/trades")
    assert (answer.status_code, answer["Content-Type"], answer.streaming) == (200, "application/json", True)
    content = answer.getvalue()
    TypeAdapter(list[trades.Trade]).validate_json(content, extra="forbid")
    return json.loads(content)


def award_page(house, code, query=""):
    address = reverse("award", args=[house.auction.pk, Award.objects.get(bidder__code=code).pk])
    return sign_in(Client(), house.traders[code]).get(address + query).content.decode()


def test_a_row_has_all_that_booking_it_needs_after_the_released_columns():
    house = released()
    rows = csv_records(house, house.traders["A"], "trades.csv")
    added = ["side", "unit", "clearing_price", "allocation_payment", "payment_currency"]
    assert list(rows[0]) == [*RELEASED_HEADINGS, *added, "Strike", "Expiry", "Put/Call", "Maturity"]
    paid = ["-2000000.00", "-1200000.00", "USD"]
    assert [list(row.values())[13:] for row in rows] == [
        ["60", "Long", "contracts", *paid, "640", "2027-09", "C", ""],
        ["-30", "Short", "contracts", *paid, "-0.50", "2027-09", "P", ""],
        ["-12000000", "Sold protection", "notional", *paid, "", "", "", "20-Dec-2030"],
    ]


def test_the_api_gives_the_files_rows_and_each_series_adds_up():
    house = released()
    listed, rows = through_api(house, house.manager), csv_records(house, house.manager, "trades.csv")
    fixed = trades.FIXED_HEADINGS
    assert [[row[name] for name in fixed] for row in listed] == [
        [row[name] for name in fixed] for row in rows
    ]
    sold = Counter()
    for row in listed:
        sold[row["contract"], *row["terms"].items()] += int(row["quantity"])
    assert sold == {(row["contract"], *row["terms"].items()): row["quantity"] for row in BOOK}
    assert through_api(house, house.auditor) == listed
    assert through_api(house, house.traders["B"]) == listed[3:]
    assert through_api(house, house.traders["C"]) == []


def test_a_firms_call_goes_on_its_insider_list():
    house = factories.release_with_rulings()
    through_api(house, house.traders["A"])
    assert [each.what for each in house.party("A").viewings.all()] == ["Your new contracts, through the API"]


def test_the_api_has_no_trades_before_the_release():
    house = opened().usual_bids().close()
    assert api_client(house.manager, house.auction).get("/trades").status_code == 409


def test_a_long_list_is_one_json_document(monkeypatch):
    monkeypatch.setattr("waterfall.api.results._RECORDS_PER_CHUNK", 2)
    house = released()
    assert len(through_api(house, house.manager)) == 6


def test_a_winner_sees_terms_and_sides_everywhere_and_nothing_private():
    house = released()
    trader = house.traders["A"]
    notice = Notice.objects.get(kind="award", party=house.party("A")).body
    assert "Short 30 GAS (Strike -0.50, Expiry 2027-09, Put/Call P)" in notice
    assert "Sold protection USD 12,000,000 of Walnut Energy (Maturity 20-Dec-2030)" in notice
    confirmation = pdf_text(house, trader, "confirmation.pdf")
    assert "GAS 640 2027-09 C USD Long 60 GAS -0.50 2027-09 P USD Short 30" in confirmation
    everywhere = [
        notice,
        confirmation,
        award_page(house, "A"),
        download(house, trader, "trades.csv").decode(),
        str(xlsx_sheets(house, trader, "trades.xlsx")),
        str(through_api(house, trader)),
    ]
    for shown in everywhere:
        assert all(word in shown for word in ("Sold protection", "20-Dec-2030", "Put/Call"))
        assert not any(word in shown for word in ("CLIENT-77", "Osprey"))


def test_the_page_of_an_award_is_searched_by_term_and_not_by_account():
    house = released()
    found = award_page(house, "A", "?q=dec-2030")
    assert "Walnut Energy" in found
    assert "2027-09" not in found
    assert "No contract matches." in award_page(house, "A", "?q=CLIENT")


def test_the_grid_of_a_large_workbook_has_the_terms(monkeypatch):
    monkeypatch.setattr(trades, "MAX_TRADE_ROWS", 3)
    house = released()
    headings, call, *_ = xlsx_sheets(house, house.manager, "trades.xlsx")["Trades, lot 1"]
    assert headings[6:] == ("side", "unit", "Strike", "Expiry", "Put/Call", "Maturity")
    assert call[4:11] == (60, 40, "Long", "contracts", "640", "2027-09", "C")


def test_a_term_named_like_a_fixed_column_does_not_hide_it():
    terms = {"Lot": "x", "Trade Date": "y", "term: Lot": "z"}
    house = released([{"contract": "GAS", "quantity": 10, "terms": terms}])
    row = csv_records(house, house.manager, "trades.csv")[0]
    assert row["lot"] == "1"
    assert list(row.items())[-3:] == [("term: term: Lot", "x"), ("term: Trade Date", "y"), ("term: Lot", "z")]
    assert through_api(house, house.manager)[0]["terms"] == terms


def test_a_confirmation_has_every_one_of_many_terms():
    terms = {f"Term{number}": f"value{number}" for number in range(20)}
    house = released([{"contract": "SWAP", "quantity": 10, "terms": terms}])
    confirmation = pdf_text(house, house.traders["A"], "confirmation.pdf")
    assert all(f"{heading}: {value}" in confirmation for heading, value in terms.items())


def test_a_payment_for_no_whole_contract_is_still_in_the_file():
    house = released([{"contract": "GAS", "quantity": 1}])
    rows = csv_records(house, house.manager, "trades.csv")
    assert [(row["member_id"], row["quantity"], row["allocation_payment"]) for row in rows] == [
        ("A", "1", "-1200000.00"),
        ("B", "0", "-800000.00"),
    ]


def test_positions_without_terms_add_no_column():
    house = factories.simple_release()
    assert tuple(csv_records(house, house.manager, "trades.csv")[0]) == trades.FIXED_HEADINGS
