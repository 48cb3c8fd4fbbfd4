"""From the bid form through the review to the receipt."""

import json
import re
from datetime import timedelta
from decimal import Decimal

import pytest

from dmsite.db import clock
from dmsite.records import keys
from tests.auctions.factories import House, bid
from tests.auctions.portal_client import fields_of, in_force, review, row, send, visit
from tests.members.helpers import logged, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    """Four members, so each must bid for 25%."""
    return House(members="ABCD").open()


def test_a_bid_is_reviewed_in_words_then_submitted_and_receipted(house):
    typed = row(1, "25", "pay", "3,000,000", account="customer", customer="=1+1 <b>", desk="Rates")
    page = review(house, "A", typed)
    assert "You pay USD 3,000,000.00 for 25% of lot 1" in words(page)
    assert "For 100% you pay USD 12,000,000.00" in words(page)
    assert "Customer: =1+1 &lt;b&gt;" in page.text
    assert "fall short" not in words(page)
    assert in_force(house, "A") == []

    receipt = send(page, step="submit")
    assert "The house received your 1 bid" in words(receipt)
    details = {"account": "customer", "customer": "=1+1 <b>", "desk": "Rates"}
    assert in_force(house, "A") == [{"lot": "1", "size": "25", "cash": "3000000", **details}]
    proof = json.loads(visit(house, "A", "receipt_file", house.party("A").submission_id).content)
    assert (proof["bids"], proof["public_key"]) == (in_force(house, "A"), keys.public_key())


def test_no_direction_is_chosen_for_the_trader(house):
    assert fields_of(visit(house, "A", "bid_form"))["direction-1"] == ""
    page = review(house, "A", row(1, "25", "", "100"))
    assert (page.status_code, "Choose Pay or Receive." in words(page)) == (422, True)


@pytest.mark.parametrize(
    ("size", "direction", "cash", "stored"),
    [
        ("12,5 %", "receive", "1.250.000,50", ("12.5", "-1250000.5")),
        ("25", "pay", "$ 1 000", ("25", "1000")),
        ("25", "", "0", ("25", "0")),
    ],
)
def test_numbers_are_read_as_people_type_them(house, size, direction, cash, stored):
    send(review(house, "A", row(1, size, direction, cash)), step="submit")
    assert [(each["size"], each["cash"]) for each in in_force(house, "A")] == [stored]


def test_every_fault_is_beside_its_field_and_all_that_was_typed_stays():
    house = House().specify(min_size=Decimal(10)).open()
    house.submit("A", bid(1, 50, -1000))
    typed = (
        row(1, "5", "pay", "three million")
        | row(2, "abc", "", "-5")
        | row(3, "50", "pay", "€7", desk="x" * 201)
    )
    typed |= row(4, "40", "pay", "1.005,555", all_or_nothing="on")
    page = review(house, "A", typed)
    assert page.status_code == 422
    faults = dict(re.findall(r'id="([\w-]+)-faults"><li>(.*?)</li>', page.text))
    assert set(faults) == {
        "size-1",
        "cash-1",
        "size-2",
        "direction-2",
        "cash-2",
        "cash-3",
        "desk-3",
        "size-4",
        "cash-4",
    }
    assert faults["size-1"] == "The minimum bid size on lot 1 is 10%."
    assert "must be in USD" in faults["cash-3"]
    assert typed.items() <= fields_of(page).items()
    assert "stays in force" in words(page)
    assert logged("submission.refused") == [{"party": "A", "why": "The bids had faults."}]


def test_an_empty_form_is_not_a_submission(house):
    assert "There is no bid on the form" in words(review(house, "A", {}))


def test_rows_are_added_and_removed_without_javascript(house):
    page = send(visit(house, "A", "bid_form"), row(1, "10", "pay", "half-typed"), add="1")
    assert (fields_of(page)["cash-1"], fields_of(page)["cash-2"]) == ("half-typed", "")
    page = send(page, row(2, "20", "receive", "5"), remove="1")
    assert "cash-1" not in fields_of(page)
    assert "For 100% You receive USD 25.00".lower() in words(page).lower()
    assert logged("submission.refused") == []


def test_the_review_leads_back_to_the_form_as_it_was_typed(house):
    typed = row(1, "25 %", "receive", "3 000 000", contact="Ann")
    assert typed.items() <= fields_of(send(review(house, "A", typed), step="edit")).items()


def test_bids_sent_by_other_means_survive_an_edit_of_another_row(house):
    priced = bid(1, "33.3333", "-1000000.123456789", contact=" Ann\nLee ", account="house")
    dusty = {"lot": "1", "size": "1.234", "cash": "0.001", "account": "house"}
    house.submit("A", priced, dusty, bid(1, 10, 50))
    send(review(house, "A", {"cash-3": "7"}), step="submit")
    assert in_force(house, "A") == [
        priced,
        dusty,
        {"lot": "1", "size": "10", "cash": "7", "account": "house"},
    ]


def test_a_priced_bid_whose_size_is_edited_takes_the_cash_on_the_form(house):
    house.submit("A", bid(1, 25, -1000))
    assert "You receive USD 250.00 for 50% of lot 1" in words(review(house, "A", {"size-1": "50"}))


@pytest.mark.parametrize(("currency", "cash"), [("KWD", "250"), ("KWD", "1.234"), ("JPY", "250000")])
def test_the_cash_on_the_form_reads_back_in_any_currency(currency, cash):
    house = House().specify(currency=currency, fx=Decimal(2)).open()
    house.submit("A", {"lot": "1", "size": "10", "cash": cash})
    send(review(house, "A", {"size-1": "40"}), step="submit")
    assert [(each["size"], each["cash"]) for each in in_force(house, "A")] == [("40", cash)]


def test_falling_short_is_allowed_after_a_plain_warning(house):
    page = review(house, "A", row(1, "10", "pay", "1"))
    assert "Lot 1: 10% bid, and 25% required." in words(page)
    assert "guaranty fund contribution is used before any bidder's" in words(page)
    assert "fall short" in words(send(page, step="submit"))
    assert len(in_force(house, "A")) == 1


def test_the_review_points_out_a_slip_and_what_is_dropped(house):
    house.submit("A", bid(1, 10, -1000), bid(1, 10, -1100), bid(1, 10, -1200))
    page = words(review(house, "A", {"direction-3": "pay"}))
    assert "Look again at bid 3." in page
    assert "did you mean Receive?" in page
    assert "no longer stand: 3 You receive USD 120.00 for 10% of lot 1" in page
    assert page.count("New or changed") == 1


def test_a_double_click_gives_one_submission_even_across_the_close(house):
    page = review(house, "A", row(1, "25", "pay", "1"))
    first, second = send(page, step="submit"), send(page, step="submit")
    house.close()
    assert first.redirect_chain == second.redirect_chain == send(page, step="submit").redirect_chain
    assert house.party("A").submissions.count() == 1


@pytest.mark.parametrize("step", ["review", "submit"])
def test_an_old_page_never_overwrites_a_colleagues_bids_silently(house, step):
    page = review(house, "A", row(1, "25", "pay", "111"))
    house.submit("A", bid(1, 50, -800))
    page = send(page, step=step)
    assert page.status_code == 409
    assert "Now in force 1 You receive USD 400.00 for 50% of lot 1" in words(page)
    assert "You pay USD 111.00 for 25% of lot 1" in words(page)
    assert (in_force(house, "A")[0]["size"], len(logged("submission.refused"))) == ("50", 1)
    send(page, step="submit")
    assert in_force(house, "A")[0]["cash"] == "111"


def test_correcting_a_fault_does_not_hide_that_the_form_is_old(house):
    form = visit(house, "A", "bid_form")
    house.submit("A", bid(1, 50, -800))
    faulty = send(form, row(1, "25", "", "111"), step="review")
    assert send(faulty, {"direction-1": "pay"}, step="review").status_code == 409


@pytest.mark.parametrize("step", ["review", "submit"])
def test_a_late_submission_is_refused_with_its_time_and_kept_on_the_form(house, step):
    house.submit("A", bid(1, 50, -800))
    page = review(house, "A", row(1, "25", "pay", "111"))
    late = house.auction.closes_at + timedelta(seconds=7)
    clock.move_to(late)
    page = send(page, step=step)
    assert page.status_code == 409
    assert f"This submission arrived at {clock.written(late)[:-6]}" in words(page)
    assert "stays in force" in words(page)
    assert (fields_of(page)["cash-1"], in_force(house, "A")[0]["size"]) == ("111", "50")


def test_all_bids_are_withdrawn_after_a_warning(house):
    assert "no bids in force" in words(visit(house, "A", "withdraw_bids"))
    house.submit("A", bid(1, 50, -800))
    page = visit(house, "A", "withdraw_bids")
    assert "With no bids you would fall short" in words(page)
    assert "the withdrawal of all your bids" in words(send(page, step="submit"))
    assert in_force(house, "A") == []


def test_the_form_is_offered_only_while_bidding_is_open():
    house = House().announce()
    assert "Bidding opens at" in words(page := visit(house, "A", "bid_form"))
    assert "size-1" not in page.text
    assert "Bidding closed at" in words(visit(house.close(), "A", "bid_form"))


def test_the_form_offers_what_the_rulebook_has():
    form = visit(House("iceu-original").open(), "A", "bid_form").text
    assert ("Sponsored principal" in form, "All or nothing" in form) == (True, False)
