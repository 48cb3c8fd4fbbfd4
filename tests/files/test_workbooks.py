import random
from datetime import date

import pytest

from auctions.files import read_bids, read_positions
from members.files import read_members
from tests.files.factories import edited, errors_of, rows_of, workbook, zipped

HEAD = ["lot", "size", "price"]
BID = {"lot": "1", "size": "20", "price": "5"}


@pytest.mark.parametrize(
    ("cell", "size"),
    [((0.07, "0%"), "7"), ((0.1 + 0.2, "0.00%"), "30"), ((12.5, '0.0"%"'), "12.5"), (100.1 - 100, "0.1")],
)
def test_a_size_is_what_the_cell_shows_without_dust(cell, size):
    assert rows_of(read_bids(workbook(HEAD, [1, cell, 5])))[0]["size"] == size


@pytest.mark.parametrize(
    ("cell", "price"),
    [(250.125, "250.125"), ((123456789, "0.00E+00"), "123456789"), (12345678901234.56, "12345678901234.56")],
)
def test_a_stored_number_keeps_its_digits(cell, price):
    assert rows_of(read_bids(workbook(HEAD, [1, 20, cell])))[0]["price"] == price


def test_ids_stored_as_numbers_read_as_they_are_shown():
    content = workbook(["id", "name", "fund"], [(7, "000"), "A", 5], [1, "B", 5], ["NA", "C", 5])
    members = rows_of(read_members(edited(content, "<v>1</v>", "<v>1.0</v>")))
    assert [member["id"] for member in members] == ["007", "1", "NA"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=B2*2", "no stored value"),
        ("#DIV/0!", "error #DIV/0!"),
        (date(2026, 5, 12), "date or time (2026-05-12)"),
        (True, "not a number"),
        ((0.5, "0%"), "percentage"),
        ((5, "#,##0.00 [$€-407]"), "must be in USD"),
        (1234567890123456789, "only 15 digits"),
    ],
)
def test_a_cell_that_is_no_amount_is_refused(cell, cause):
    errors = errors_of(read_bids(workbook(HEAD, [1, 20, cell]), currencies={"1": "USD"}))
    assert "C2" in errors
    assert cause in errors


def test_a_fraction_held_as_text_in_a_percent_cell_is_refused():
    assert "Add a % sign" in errors_of(read_bids(workbook(HEAD, [1, ("0.2", "0%"), 5])))


def test_a_formula_gives_its_stored_value_but_not_a_placeholder_zero():
    content = edited(workbook(HEAD, [1, 20, 77]), "<v>77</v>", "<f>2+3</f><v>5</v>")
    assert rows_of(read_bids(content)) == [BID]
    assert "no stored value" in errors_of(read_bids(edited(content, "<v>5</v>", "<v>0</v>")))


def test_a_contract_that_excel_made_into_a_date_is_refused():
    content = workbook(["contract", "quantity", "currency"], [(46447, "mmm-yy"), 5, "USD"])
    assert "date or time" in errors_of(read_positions(content))


def test_a_wrong_dimension_tag_hides_no_rows():
    assert rows_of(read_bids(edited(workbook(HEAD, [1, 20, 5]), 'ref="A1:C2"', 'ref="A1"'))) == [BID]


def test_a_merged_title_is_passed_over():
    assert rows_of(read_bids(workbook(["Our bids"], [], HEAD, [1, 20, 5], merge="A1:C2"))) == [BID]


def test_a_merged_lot_holds_for_each_row_but_a_merged_amount_does_not():
    rows = HEAD, [1, 20, 5], [1, 20, 5]
    assert rows_of(read_bids(workbook(*rows, merge="A2:A3"))) == [BID, BID]
    assert "merged" in errors_of(read_bids(workbook(*rows, merge="C2:C3")))


def test_hidden_rows_are_read_and_pointed_out():
    reading = read_bids(edited(workbook(HEAD, [1, 20, 5]), '<row r="2"', '<row hidden="1" r="2"'))
    assert rows_of(reading) == [BID]
    assert "Hidden rows" in reading.warnings[0]


def test_the_table_is_found_among_other_sheets():
    assert rows_of(read_bids(workbook(["Read me"], Ours=[HEAD, [1, 20, 5]], Blank=[HEAD]))) == [BID]
    reading = read_bids(workbook(HEAD, [9, 9, 9], Bids=[HEAD, [1, 20, 5]]))
    assert rows_of(reading) == [BID]
    assert "“Sheet1”" in reading.warnings[0]


def test_two_sheets_of_bids_are_refused():
    assert "Several sheets" in errors_of(read_bids(workbook(HEAD, [1, 20, 5], More=[HEAD, [2, 20, 5]])))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7", "a PDF"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), ".xls"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (zipped({"content.xml": ""}), ".ods"),
        (zipped({"bids.csv": ""}), "zip archive"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 9, "neither text nor"),
        (workbook(HEAD)[:900], "damaged"),
        (edited(workbook(HEAD), "<worksheet", "<!DOCTYPE worksheet><worksheet"), "document type"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_named(content, cause):
    assert cause in errors_of(read_bids(content))


def test_a_damaged_workbook_is_refused_or_read_rightly():
    chance, sound = random.Random(4), workbook(HEAD, [1, 20, 5])
    for _ in range(300):
        content = bytearray(sound)
        content[chance.randrange(len(content))] = chance.randrange(256)
        reading = read_bids(bytes(content))
        assert reading.errors or reading.rows == [BID]
