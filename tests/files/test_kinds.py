"""What is particular to bids, to members and to positions."""

import pytest

from auctions.files import read_bids, read_positions
from members.files import read_members
from tests.files.factories import errors_of, rows_of, workbook


@pytest.mark.parametrize(
    ("lot", "account", "customer"),
    [
        (
            "Lot Number",
            "House Account or Client-Origin Account of Participant",
            "Customer Name (if applicable)",
        ),
        ("Auction Lot Number", "Prop. Account or Customer Account of Clearing Member", "Customer name"),
    ],
)
def test_the_published_headings_are_understood(lot, account, customer):
    cash = "Cash Amount\n(always a positive number)\n[(USD)]"
    headings = ["Participant name", lot, "Percentage of Lot", cash, "Member Pay or Receive"]
    headings += ["Participant number", "Desk (Hub) Account", "Contact", account, customer]
    content = workbook(
        headings, ["Alder", 1, "20%", 5, "Receive", "007", "D1", "Ann", "Client-Origin", "Elm"]
    )
    bid = {"lot": "1", "size": "20", "cash": "-5", "account": "customer", "customer": "Elm"}
    assert rows_of(read_bids(content)) == [bid | {"desk": "D1", "contact": "Ann"}]
    assert "heading says USD" in errors_of(read_bids(content, currencies={"1": "EUR"}))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,20,5,,,,", "Pay or Receive is missing"),
        ("1,20,(5),Pay,,,", "always positive"),
        ("1,20,,Pay,,,", "amount is missing"),
        ("1,20,,Receive,25,,", "contradicts Receive"),
        ("1,20,5,Pay,26,,", "only one of them"),
        ("1,0,5,Pay,,,", "above 0%"),
        ("1,100.5,5,Pay,,,", "at most 100%"),
        ("1,1.00001,5,Pay,,,", "more than 4 decimals"),
        ("1,20,£5,Pay,,,", "must be in USD"),
        ("1,20,5,Pay,,maybe,", "neither yes nor no"),
        ("1,20,5,Pay,,,EUR", "lot 1 is in USD"),
        ("2,20,$5,Pay,,,\n2,20,€5,Pay,,,", "row 2 has $"),
    ],
)
def test_a_misshapen_bid_is_refused(row, cause):
    text = f"lot,size,cash,direction,price,aon,currency\n{row}"
    assert cause in errors_of(read_bids(text, currencies={"1": "USD"}))


def test_sizes_that_look_like_fractions_are_read_as_written_with_a_warning():
    reading = read_bids("lot,size,price\n1,0.25,5\n1,1,5")
    assert [bid["size"] for bid in rows_of(reading)] == ["0.25", "1"]
    assert "write 25 and not 0.25" in reading.warnings[0]


def test_cash_and_a_price_that_agree_are_one_bid():
    bids = rows_of(read_bids("lot,size,cash,direction,price\n1,20,5,Receive,-25"))
    assert bids == [{"lot": "1", "size": "20", "cash": "-5"}]


def test_a_known_lot_is_recognised_however_it_is_dressed():
    bids = rows_of(
        read_bids("lot,size,price\nLot 1,5,5\n1.0,5,5\nLot 2,5,5", currencies={"1": "USD", "Lot 2": "USD"})
    )
    assert [bid["lot"] for bid in bids] == ["1", "1", "Lot 2"]


@pytest.mark.parametrize(
    "heading", ["MARGIN ENERGY", "margin_energy", "Margin: Energy (USD)", "Margin (energy)", "MarginEnergy"]
)
def test_a_margin_column_names_its_group(heading):
    members = rows_of(
        read_members(f"Member ID,Name,Guaranty Fund,{heading}\nA,Alder, $ -  ,7", currency="USD")
    )
    assert members == [{"id": "A", "name": "Alder", "fund": "0", "margin": {"energy": "7"}}]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,Aspen,5,", "in row 2 too"),
        ("house,Birch,5,", "kept for the clearing house"),
        ("1.23E+11,Birch,5,", "shortened"),
        ("B,Birch,-5,", "negative"),
        ("B,Birch,0.005,", "more decimals than USD"),
        ("B,Birch,€5,", "must be in USD"),
        ("B,Birch,5,nobody", "email address"),
        ("B,Signature Bank,,", "fund is missing"),
    ],
)
def test_a_misshapen_member_is_refused(row, cause):
    assert cause in errors_of(read_members(f"id,name,fund,email\nA,Alder,5,\n{row}", currency="USD"))


def test_a_contract_may_repeat_and_a_mark_may_have_three_decimals():
    positions = rows_of(read_positions('contract,quantity,currency,mark\nA,"(9,000)",usd,97.125\nA,5,€,-'))
    assert positions == [
        {"contract": "A", "quantity": "-9000", "currency": "USD", "mark": "97.125"},
        {"contract": "A", "quantity": "5", "currency": "EUR"},
    ]


def test_a_whole_quantity_shows_that_the_point_groups_thousands():
    positions = rows_of(read_positions("contract;quantity;currency;margin\nA;12.500;EUR;250.000"))
    assert (positions[0]["quantity"], positions[0]["margin"]) == ("12500", "250000")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,1.5,USD,,", "not a whole number"),
        ("A,12.500,USD,,", "not a whole number"),
        ("A,1,XYZ,,", "not a currency"),
        ("A,1,USD,€5,", "must be in USD"),
        ("A,1,USD,-5,", "negative"),
        ("A,-1,USD,,Long", "contradicts the side"),
    ],
)
def test_a_misshapen_position_is_refused(row, cause):
    assert cause in errors_of(read_positions(f"contract,quantity,currency,margin,Long/Short\n{row}"))
