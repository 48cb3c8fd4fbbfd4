"""A bid that names a customer is for the customer account [ICC 3.5; others 3.2]."""

import pytest

from tests.api.client import api_client
from tests.auctions.factories import House, M, bid
from tests.auctions.portal_client import bid_row_fields, review, stored_bids, submit_form
from tests.members.helpers import page_text
from tests.waterfall.reports.helpers import csv_records

pytestmark = pytest.mark.django_db


def test_the_portal_takes_a_bid_that_names_a_customer_for_the_customer_account():
    house = House().open()
    page = review(house, "A", bid_row_fields(1, "50", "pay", "5", account="house", customer="Osprey"))
    assert "Customer account · Customer: Osprey" in page_text(page)
    submit_form(page, step="submit")
    assert stored_bids(house, "A")[0]["account"] == "customer"


@pytest.mark.parametrize("account", ["customer", "sponsored"])
def test_the_portal_wants_a_name_from_a_member(account):
    page = review(
        House("iceu-2020").open(), "A", bid_row_fields(1, "50", "pay", "5", account=account, customer=" ")
    )
    assert page.status_code == 422
    assert 'id="customer-1-errors"><li>A bid for' in page.text
    assert "<details open>" in page.text


def test_a_direct_customer_need_not_name_itself():
    house = House("icsg").announce().admit("X", "A").open()
    assert review(house, "X", bid_row_fields(1, "50", "pay", "5", account="customer")).status_code == 200
    assert "Warning" not in api_client(house.traders["X"], house.auction).put(bid(1, 50, 5)).headers


def test_the_api_accepts_and_warns_and_the_win_is_booked_to_the_customer_account():
    house = House().open()
    api = api_client(house.traders["A"], house.auction)
    assert "Warning" not in api.put(bid(1, 50, -M), bid(1, 50, -M, customer="Osprey")).headers
    assert "warnings" not in api.get("/submission").json()

    answer = api.put(
        bid(1, 50, -M, account="house", customer="Osprey"),
        bid(1, 30, -M, account="customer"),
        bid(1, 20, -M, customer="Heron"),
    )
    assert answer.status_code == 200
    assert answer["Warning"].startswith('299 - "bids[0].account: This bid names a customer')
    in_force = api.get("/submission").json()
    assert [each["field"] for each in in_force["warnings"]] == ["bids[0].account", "bids[1].customer"]
    assert in_force["receipt"] == answer.json()

    house.close().release()
    trades = csv_records(house, house.manager, "trades.csv")
    booked = {
        (row["account"], row["customer"], row["quantity"]) for row in trades if row["contract"] == "LONG-1"
    }
    assert booked == {("customer", "Osprey", "500"), ("customer", "", "300"), ("customer", "Heron", "200")}
