"""From the bid form through the review to the receipt."""

import json
import re
from datetime import timedelta
from decimal import Decimal
from unittest.mock import ANY

import pytest

from dmsite.db import clock
from dmsite.records import keys
from tests.auctions.factories import House, bid
from tests.auctions.portal_client import (
    bid_row_fields,
    form_fields,
    get_page,
    review,
    stored_bids,
    submit_form,
)
from tests.members.helpers import audit_details, page_text

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    """Four members, so each must bid for 25%."""
    return House(members="ABCD").open()


def test_a_bid_is_reviewed_in_words_then_submitted_and_receipted(house):
    typed = bid_row_fields(1, "25", "pay", "3,000,000", account="customer", customer="=1+1 <b>", desk="Rates")
    page = review(house, "A", typed)
    assert "You pay USD 3,000,000.00 for 25% of lot 1" in page_text(page)
    assert "For 100% you pay USD 12,000,000.00" in page_text(page)
    assert "Customer: =1+1 &lt;b&gt;" in page.text
    assert "fall short" not in page_text(page)
    assert stored_bids(house, "A") == []

    receipt = submit_form(page, step="submit")
    assert "The clearing house received your 1 bid" in page_text(receipt)
    details = {"account": "customer", "customer": "=1+1 <b>", "desk": "Rates"}
    assert stored_bids(house, "A") == [{"lot": "1", "size": "25", "cash": "3000000", **details}]
    proof = json.loads(get_page(house, "A", "receipt_file", house.party("A").submission_id).content)
    assert (proof["bids"], proof["public_key"]) == (stored_bids(house, "A"), keys.public_key())


def test_no_direction_is_chosen_for_the_trader(house):
    assert form_fields(get_page(house, "A", "bid_form"))["direction-1"] == ""
    page = review(house, "A", bid_row_fields(1, "25", "", "100"))
    assert (page.status_code, "Choose Pay or Receive." in page_text(page)) == (422, True)


@pytest.mark.parametrize(
    ("size", "direction", "cash", "stored"),
    [
        ("12,5 %", "receive", "1.250.000,50", ("12.5", "-1250000.5")),
        ("25", "pay", "$ 1 000", ("25", "1000")),
        ("25", "", "0", ("25", "0")),
    ],
)
def test_numbers_are_read_as_people_type_them(house, size, direction, cash, stored):
    submit_form(review(house, "A", bid_row_fields(1, size, direction, cash)), step="submit")
    assert [(each["size"], each["cash"]) for each in stored_bids(house, "A")] == [stored]


def test_every_error_is_beside_its_field_and_all_that_was_typed_stays():
    house = House().specify(min_size=Decimal(10)).open()
    house.submit("A", bid(1, 50, -1000))
    typed = (
        bid_row_fields(1, "5", "pay", "three million")
        | bid_row_fields(2, "abc", "", "-5")
        | bid_row_fields(3, "50", "pay", "€7", desk="x" * 201)
    )
    typed |= bid_row_fields(4, "40", "pay", "1.005,555", all_or_nothing="on")
    page = review(house, "A", typed)
    assert page.status_code == 422
    errors = dict(re.findall(r'id="([\w-]+)-errors"><li>(.*?)</li>', page.text))
    assert set(errors) == {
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
    assert errors["size-1"] == "The minimum bid size on lot 1 is 10%."
    assert "must be in USD" in errors["cash-3"]
    assert typed.items() <= form_fields(page).items()
    assert "stays in force" in page_text(page)
    assert audit_details("submission.refused") == [
        {"party": "A", "why": "The bids had errors.", "received_at": ANY}
    ]


def test_an_empty_form_is_not_a_submission(house):
    assert "There is no bid on the form" in page_text(review(house, "A", {}))


def test_rows_are_added_and_removed_without_javascript(house):
    page = submit_form(
        get_page(house, "A", "bid_form"), bid_row_fields(1, "10", "pay", "half-typed"), add="1"
    )
    assert (form_fields(page)["cash-1"], form_fields(page)["cash-2"]) == ("half-typed", "")
    page = submit_form(page, bid_row_fields(2, "20", "receive", "5"), remove="1")
    assert "cash-1" not in form_fields(page)
    assert "For 100% You receive USD 25.00".lower() in page_text(page).lower()
    assert audit_details("submission.refused") == []


def test_the_review_leads_back_to_the_form_as_it_was_typed(house):
    typed = bid_row_fields(1, "25 %", "receive", "3 000 000", contact="Ann")
    assert typed.items() <= form_fields(submit_form(review(house, "A", typed), step="edit")).items()


def test_bids_sent_by_other_means_survive_an_edit_of_another_row(house):
    priced = bid(1, "33.3333", "-1000000.123456789", contact=" Ann\nLee ", account="house")
    dusty = {"lot": "1", "size": "1.234", "cash": "0.001", "account": "house"}
    house.submit("A", priced, dusty, bid(1, 10, 50))
    submit_form(review(house, "A", {"cash-3": "7"}), step="submit")
    assert stored_bids(house, "A") == [
        priced,
        dusty,
        {"lot": "1", "size": "10", "cash": "7", "account": "house"},
    ]


def test_a_priced_bid_whose_size_is_edited_keeps_the_price_on_the_form(house):
    house.submit("A", bid(1, 25, -1000))
    assert "You receive USD 500.00 for 50% of lot 1" in page_text(review(house, "A", {"size-1": "50"}))


def test_a_trader_types_the_price_for_the_whole_lot_instead_of_the_cash(house):
    page = review(house, "A", bid_row_fields(1, "25", "receive", "", price="12,000,000"))
    assert "You receive USD 3,000,000.00 for 25% of lot 1" in page_text(page)
    submit_form(page, step="submit")
    assert stored_bids(house, "A") == [bid(1, 25, -12_000_000, account="house")]
    fields = form_fields(get_page(house, "A", "bid_form"))
    assert (fields["cash-1"], fields["price-1"]) == ("", "12,000,000.00")


@pytest.mark.parametrize(
    ("cash", "price", "error"),
    [("5", "20", "Enter the cash or the price, not both."), ("", "-20", "A price is always positive.")],
)
def test_an_error_in_a_price_is_beside_it(house, cash, price, error):
    page = review(house, "A", bid_row_fields(1, "25", "receive", cash, price=price))
    assert f'id="price-1-errors"><li>{error}' in page.text
    assert form_fields(page)["price-1"] == price


@pytest.mark.parametrize(("currency", "cash"), [("KWD", "250"), ("KWD", "1.234"), ("JPY", "250000")])
def test_the_cash_on_the_form_reads_back_in_any_currency(currency, cash):
    house = House().specify(currency=currency, fx=Decimal(2)).open()
    house.submit("A", {"lot": "1", "size": "10", "cash": cash})
    submit_form(review(house, "A", {"size-1": "40"}), step="submit")
    assert [(each["size"], each["cash"]) for each in stored_bids(house, "A")] == [("40", cash)]


def test_falling_short_is_allowed_after_a_plain_warning(house):
    page = review(house, "A", bid_row_fields(1, "10", "pay", "1"))
    assert "Lot 1: 10% bid, and 25% required." in page_text(page)
    assert "guaranty fund contribution is used before any bidder's" in page_text(page)
    assert "fall short" in page_text(submit_form(page, step="submit"))
    assert len(stored_bids(house, "A")) == 1


def test_the_review_points_out_a_slip_and_what_is_dropped(house):
    house.submit("A", bid(1, 10, -1000), bid(1, 10, -1100), bid(1, 10, -1200))
    page = page_text(review(house, "A", {"direction-3": "pay"}))
    assert "Look again at bid 3." in page
    assert "did you mean Receive?" in page
    assert "no longer stand: 3 You receive USD 120.00 for 10% of lot 1" in page
    assert page.count("New or changed") == 1


def test_a_double_click_gives_one_submission_even_across_the_close(house):
    page = review(house, "A", bid_row_fields(1, "25", "pay", "1"))
    first, second = submit_form(page, step="submit"), submit_form(page, step="submit")
    house.close()
    assert first.redirect_chain == second.redirect_chain == submit_form(page, step="submit").redirect_chain
    assert house.party("A").submissions.count() == 1


@pytest.mark.parametrize("step", ["review", "submit"])
def test_an_old_page_never_overwrites_a_colleagues_bids_silently(house, step):
    page = review(house, "A", bid_row_fields(1, "25", "pay", "111"))
    house.submit("A", bid(1, 50, -800))
    page = submit_form(page, step=step)
    assert page.status_code == 409
    assert "Now in force 1 You receive USD 400.00 for 50% of lot 1" in page_text(page)
    assert "You pay USD 111.00 for 25% of lot 1" in page_text(page)
    assert (stored_bids(house, "A")[0]["size"], len(audit_details("submission.refused"))) == ("50", 1)
    submit_form(page, step="submit")
    assert stored_bids(house, "A")[0]["cash"] == "111"


def test_correcting_an_error_does_not_hide_that_the_form_is_old(house):
    form = get_page(house, "A", "bid_form")
    house.submit("A", bid(1, 50, -800))
    invalid = submit_form(form, bid_row_fields(1, "25", "", "111"), step="review")
    assert submit_form(invalid, {"direction-1": "pay"}, step="review").status_code == 409


@pytest.mark.parametrize("step", ["review", "submit"])
def test_a_late_submission_is_refused_with_its_time_and_kept_on_the_form(house, step):
    house.submit("A", bid(1, 50, -800))
    page = review(house, "A", bid_row_fields(1, "25", "pay", "111"))
    late = house.auction.closes_at + timedelta(seconds=7)
    clock.move_to(late)
    page = submit_form(page, step=step)
    assert page.status_code == 409
    assert f"This submission arrived at {clock.format_time(late)[:-6]}" in page_text(page)
    assert "stays in force" in page_text(page)
    assert (form_fields(page)["cash-1"], stored_bids(house, "A")[0]["size"]) == ("111", "50")


def test_all_bids_are_withdrawn_after_a_warning(house):
    assert "no bids in force" in page_text(get_page(house, "A", "withdraw_bids"))
    house.submit("A", bid(1, 50, -800))
    page = get_page(house, "A", "withdraw_bids")
    assert "With no bids you would fall short" in page_text(page)
    assert "the withdrawal of all your bids" in page_text(submit_form(page, step="submit"))
    assert stored_bids(house, "A") == []


def test_the_form_is_offered_only_while_bidding_is_open():
    house = House().announce()
    assert "Bidding opens at" in page_text(page := get_page(house, "A", "bid_form"))
    assert "size-1" not in page.text
    assert "Bidding closed at" in page_text(get_page(house.close(), "A", "bid_form"))


def test_the_form_offers_what_the_rulebook_has():
    form = get_page(House("iceu-original").open(), "A", "bid_form").text
    assert ("Sponsored principal" in form, "All or nothing" in form) == (True, False)
