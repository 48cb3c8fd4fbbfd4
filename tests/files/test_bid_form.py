import io

import pytest
from openpyxl import load_workbook

from auctions.files import bid_form, read_bids
from tests.files.factories import rows_of, workbook_bytes

BIDS = [
    {"lot": "007", "size": "12.345", "cash": "-2500000.5", "account": "customer", "customer": "=1+1"},
    {"lot": "007", "size": "33.3333", "price": "-1000000.01", "desk": "007"},
    {"lot": "1", "size": "100", "price": "333333.333333333333", "all_or_nothing": True},
]


def form(bids=(), count=2, **options):
    figures = {"currency": "USD", "requirement": "12.5", "min_size": None, "max_bids": "5"}
    lots = [{"id": lot, "name": "Crude oil", **figures} for lot in ["007", *map(str, range(1, count))]]
    usual = {
        "title": "=Auction",
        "firm": "Alder Bank",
        "accounts": ["house", "customer"],
        "all_or_nothing": True,
    }
    return bid_form(lots=lots, bids=list(bids), **usual | options)


@pytest.mark.parametrize("count", [0, 2, 200])
def test_an_untouched_form_holds_no_bids(count):
    assert rows_of(read_bids(form(count=count))) == []


@pytest.mark.parametrize("count", [2, 200])
def test_bids_in_force_come_back_exactly_even_when_saved_again(count):
    content = form(BIDS, count)
    assert rows_of(read_bids(content, currencies={"007": "USD", "1": "USD"})) == BIDS
    assert rows_of(read_bids(workbook_bytes(load_workbook(io.BytesIO(content))))) == BIDS


def test_a_name_that_sounds_like_a_unit_does_not_spoil_the_form():
    assert rows_of(read_bids(form(BIDS, title="Default of Elm (MM)", firm="One in Million Ltd"))) == BIDS


def test_a_bid_typed_into_the_form_is_read():
    book = load_workbook(io.BytesIO(form()))
    sheet = book["Bids"]
    top = next(cell.row for cell in sheet["A"] if cell.value == "Lot")
    for column, value in enumerate(["1", 25, 3000000, "Receive"], start=1):
        sheet.cell(top + 1, column, value)
    assert rows_of(read_bids(workbook_bytes(book))) == [{"lot": "1", "size": "25", "cash": "-3000000"}]


def test_the_form_shows_the_lots_and_offers_lists():
    sheet = load_workbook(io.BytesIO(form(all_or_nothing=False)))["Bids"]
    assert (sheet["A1"].value, sheet["A1"].data_type) == ("=Auction", "s")
    assert ("007", "Crude oil", None, "USD", 12.5, None, 5) in [row[:7] for row in sheet.values]
    lists = {rule.formula1 for rule in sheet.data_validations.dataValidation if rule.type == "list"}
    assert lists == {"lot_ids", '"Pay,Receive"', '"house,customer"'}


@pytest.mark.parametrize("count", [2, 200])
def test_our_own_form_draws_no_warning_but_a_title_above_another_table_does(count):
    assert read_bids(form(BIDS, count)).warnings == []
    assert "headings are in row 2" in read_bids("Our bids\nlot,size,price\n1,25,5\n").warnings[0]
