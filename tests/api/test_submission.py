import json

import pytest

from auctions.models import Submission
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.models import AuditEntry
from tests.api.client import api_client
from tests.auctions.factories import House, bid

GOOD = bid(1, 50, -1000)


@pytest.fixture
def api(house):
    return api_client(house.traders["A"], house.auction)


def fields(response):
    assert response.status_code == 422
    return sorted(error["field"] for error in response.json()["faults"])


def test_a_submission_replaces_the_last_and_an_empty_one_withdraws(api):
    assert api.get("/submission").json() == {"bids": [], "receipt": None, "lapsed_lots": []}
    api.put(GOOD, GOOD)
    receipt = api.put(GOOD).json()
    held = api.get("/submission")
    assert held.json()["bids"] == [GOOD | {"account": "house"}]
    assert held.json()["receipt"] == receipt
    assert held["ETag"] == f'"{receipt["id"]}"'
    assert api.put().status_code == 200
    assert api.get("/submission").json()["bids"] == []


def test_json_numbers_are_read_exactly(api):
    body = '{"bids": [{"lot": "1", "size": 33.3333, "cash": -123456789012345678.01}, {"lot": "1", "size": 1e1, "price": 0.1}]}'
    first, second = api.send(body).json()["bids"]
    assert (first["size"], first["cash"]) == ("33.3333", "-123456789012345678.01")
    assert (second["size"], second["price"]) == ("10", "0.1")


def test_every_error_is_listed_and_the_bids_in_force_stay(api):
    receipt = api.put(GOOD).json()
    refused = api.put(
        bid(9, 1, 1), bid(1, 0, 1), GOOD | {"cash": "1"}, GOOD | {"ruling": "accepted"}, bid(1, 101, 1)
    )
    assert fields(refused) == [
        "bids[0].lot",
        "bids[1].size",
        "bids[2].cash",
        "bids[3].ruling",
        "bids[4].size",
    ]
    assert api.get("/submission").json()["receipt"] == receipt


def one(text):
    return '{"bids": [{"lot": "1", "size": "1", ' + text + "}]}"


BAD_BODIES = [
    "", "{", "[]", "null", "{}", '{"bids": null}', '{"bids": {}}', '{"bids": [1, null, []]}', b"\xff\xfe\xfd",
    "[" * 100_000, '{"bids": [], "bids": []}', '{"bids": [], "\\ud800": 1}',
    json.dumps({"bids": [GOOD] * (limits.BIDS_IN_SUBMISSION + 1)}),
    '{"bids": [{"lot": "\\ud800", "size": "1", "price": "1"}]}', '{"bids": [{"lot": 1, "size": 1, "price": 1}]}',
    *(one(f'"price": {price}') for price in (
        "NaN", "-Infinity", '"sNaN"', "1e999999999", "1e-999999999", "1e9999999999999999999999", "9" * 5000, "true",
        '"1,000"', '"1_000"', '""', "[0, [1], 0]", "{}", f'"1.{"0" * 2_000_000}1"',
    )),
    *(one(f'"price": "1", {more}') for more in (
        '"desk": "\\u0000"', '"desk": "\\ud800"', '"\\ud800": 1', '"all_or_nothing": "no"', '"account": []',
    )),
]  # fmt: skip


def test_a_bad_body_gets_422_while_bidding_is_open_and_409_after(house, api):
    assert [str(body)[:80] for body in BAD_BODIES if api.send(body).status_code != 422] == []
    clock.move_to(house.auction.closes_at)
    assert [str(body)[:80] for body in BAD_BODIES if api.send(body).status_code != 409] == []
    assert not Submission.objects.exists()
    assert AuditEntry.objects.filter(action="submission.refused").count() == 2 * len(BAD_BODIES)


def test_an_oversized_body_is_refused_by_its_size(api):
    assert "over 25 MB" in api.send(b" " * (limits.BODY_BYTES + 1)).json()["detail"]


def test_before_the_opening_it_says_when_bidding_opens(db):
    house = House().announce()
    refused = api_client(house.traders["A"], house.auction).put(GOOD)
    assert refused.status_code == 409
    assert "Bidding opens at" in refused.json()["detail"]


def test_the_same_key_gets_the_same_receipt_even_after_the_close(house, api):
    receipt = api.put(GOOD, Idempotency_Key="k").json()
    assert api.put(bid(1, 1, 1), Idempotency_Key="k").status_code == 422
    house.close()
    assert api.put(GOOD, Idempotency_Key="k").json() == receipt
    assert api.put(bid(1, 1, 1), Idempotency_Key="k").status_code == 409
    assert Submission.objects.count() == 1


def test_if_match_names_the_receipt_that_is_replaced(api):
    assert api.put(GOOD, If_Match="*").status_code == 409
    first = api.put(GOOD, If_Match="none").json()["id"]
    tag = api.put(GOOD, If_Match=first)["ETag"]
    assert api.put(GOOD, If_Match=first).status_code == 409
    tag = api.put(GOOD, If_Match=tag)["ETag"]
    assert api.put(GOOD, If_Match=f"W/{tag}").status_code == 200
    assert api.put(GOOD, If_Match="*").status_code == 200
