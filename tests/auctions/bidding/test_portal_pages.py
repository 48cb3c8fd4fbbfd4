"""What a firm reads: its overview, its bids, its requirement, the preview and the insider list."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.files import read_bids
from auctions.setup.actions import withdrawals
from tests.auctions.factories import NO_COMMITTEE, House, bid
from tests.auctions.portal_client import (
    bid_row_fields,
    form_fields,
    get_page,
    review,
    stored_bids,
    submit_form,
)
from tests.members.helpers import page_text

pytestmark = pytest.mark.django_db


def withdraw_a_contract(house):
    lot = house.lot()
    withdrawals.withdraw_contracts(
        lot, {lot.positions.first().pk: 10}, by=house.manager, reason="Sold", not_practicable=NO_COMMITTEE
    )


def preview(house, typed, step="preview"):
    return submit_form(get_page(house, "A", "bid_form"), typed, step=step, only="1")


def test_the_overview_says_where_each_requirement_stands():
    house = House(members="ABCD", lot_count=2).open()
    house.submit("A", bid(1, 30, -5), bid(2, 10, -5))
    page = page_text(get_page(house, "A", "auction"))
    assert "of lot 1: how it came about 30% Met" in page
    assert "of lot 2: how it came about 10% Short by 15%" in page
    assert "Bank B" not in page


def test_a_member_learns_nothing_from_its_customers_bids():
    house = House("icsg", members="ABCD").announce().admit("X", "A").open()
    before = page_text(get_page(house, "A", "auction")).partition("Your requirements")[2]
    house.submit("X", bid(1, 50, -5))
    assert house.party("A").short_on == []
    assert page_text(get_page(house, "A", "auction")).partition("Your requirements")[2] == before
    assert "Short by 25%" in before


def test_a_requirement_explains_itself_with_nothing_of_other_firms():
    house = House(members="ABCD").announce()
    page = page_text(get_page(house, "A", "own_requirement", house.lot().pk))
    assert "contribution is USD 20,000,000.00." in page
    assert "must bid for at least 25% of lot 1" in page
    assert "80,000,000" not in page


def test_every_submission_is_kept_and_is_the_firms_alone():
    house = House().open()
    first, second = house.submit("A", bid(1, 40, -1000)), house.submit("A", bid(1, 50, 300))
    page = get_page(house, "A", "submissions")
    assert "You pay USD 150.00 for 50% of lot 1" in page_text(page)
    assert page.text.rindex(str(second.pk)) < page.text.rindex(str(first.pk))
    earlier = page_text(get_page(house, "A", "receipt", first.pk))
    assert ("You receive USD 400.00 for 40%" in earlier, "has replaced this one" in earlier) == (True, True)
    assert [get_page(house, "B", name, first.pk).status_code for name in ("receipt", "receipt_file")] == [
        404,
        404,
    ]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_bids_in_force_download_and_read_back(extension):
    house = House().open()
    house.submit("A", bid(1, "33.3333", "-1000.07"), {"lot": "1", "size": "5", "cash": "-2", "desk": "=1+1"})
    assert read_bids(get_page(house, "A", "bids_file", extension).content).rows == stored_bids(house, "A")


def test_a_viewer_sees_what_traders_see_and_can_do_nothing():
    house = House().open()
    submission, viewer = house.submit("A", bid(1, 50, 300)), house.viewer("A")
    for page in (get_page(house, viewer, "submissions"), get_page(house, viewer, "receipt", submission.pk)):
        assert "You pay USD 150.00 for 50% of lot 1" in page_text(page)
        assert "/bid/" not in page.text
    for name in (
        "bid_form",
        "upload_bids",
        "withdraw_bids",
        "ask_excusal",
        "offer_transfer",
        "report_mistake",
    ):
        assert get_page(house, viewer, name).status_code == 403


def test_bids_on_a_changed_lot_count_again_once_confirmed():
    house = House().open()
    house.submit("A", bid(1, "50", "-1000.005"))
    assert "No bid needs confirming" in page_text(get_page(house, "A", "confirm_bids"))
    withdraw_a_contract(house)
    assert "count for nothing until it confirms" in page_text(get_page(house, "A", "auction"))
    assert "Does not count" in page_text(get_page(house, "A", "submissions"))
    page = get_page(house, "A", "confirm_bids")
    assert "To submit is to confirm" in page_text(page)
    submit_form(page, step="submit")
    assert (stored_bids(house, "A")[0]["price"], house.party("A").short_on) == ("-1000.005", [])


def test_a_lot_that_changes_under_an_open_form_is_pointed_out_before_anything_is_sent():
    house = House().open()
    page = review(house, "A", bid_row_fields(1, "50", "pay", "9"))
    withdraw_a_contract(house)
    page = submit_form(page, step="submit")
    assert (page.status_code, stored_bids(house, "A")) == (409, [])
    assert "the contracts in lot 1 have changed" in page_text(page)
    submit_form(page, step="submit")
    assert stored_bids(house, "A")[0]["cash"] == "9"


def test_bids_on_a_withdrawn_lot_do_not_stand_in_the_way():
    house = House(lot_count=2).open().usual_bids()
    old_form = get_page(house, "A", "bid_form")
    withdrawals.withdraw_lot(house.lot("2"), by=house.manager, reason="Sold", not_practicable=NO_COMMITTEE)
    refused = submit_form(old_form, step="review")
    assert "Lot 2 has been withdrawn." in page_text(refused)
    assert "Review your 1 bid" in page_text(submit_form(submit_form(refused, remove="2"), step="review"))
    assert "lot-2" not in form_fields(get_page(house, "A", "bid_form"))


def test_the_preview_follows_what_is_typed_and_holds_no_field():
    house = House(members="ABCD").specify(discloses_margin=True).open()
    # Prices of −10m and −20m. Up to 25%: (20 × −10m + 5 × −20m) / 25 = −12m. The margin is 10m.
    typed = (
        bid_row_fields(1, "20", "receive", "2,000,000")
        | bid_row_fields(2, "20", "receive", "4,000,000")
        | bid_row_fields(3, "5", "", "1")
    )
    page = preview(house, typed)
    for text in (
        "For 100% you receive USD 20,000,000.00",
        "Choose Pay or Receive.",
        "40% bid of 25% Met",
        "Most you could win 40%",
        "Most you could pay USD 0.00",
        "Your bid price, for 100% You receive USD 12,000,000.00",
        "clears below USD −7,000,000.00",
        "clears above USD 3,000,000.00",
        "−20,000,000.00 20% 40%",
    ):
        assert text in page_text(page)
    assert "<input" not in page.text
    assert "data-spec" in preview(house, typed, "curve").text
    assert not house.party("A").submissions.exists()


def test_the_curve_is_given_in_the_last_minute_too():
    house = House().open()
    house.at(house.auction.closes_at - timedelta(seconds=50))
    assert "20% of the lot" in preview(house, bid_row_fields(1, "20", "pay", "1"), "curve").text


@pytest.mark.parametrize("rulebook", ["icc-2023", "iceu-2020"])
def test_the_houses_secrets_change_nothing_that_a_firm_sees(rulebook):
    house = House(rulebook).open()
    typed = bid_row_fields(1, "50", "receive", "2,000,000")

    def seen():
        return preview(house, typed).text, page_text(review(house, "A", typed)).partition("Review your")[2]

    before, lot = seen(), house.lot()
    lot.mark, lot.margin = Decimal(4_000_000), Decimal(77)
    lot.encrypt_limits(reserve_price=Decimal(-1), maximum_price=Decimal(1))
    lot.save()
    assert seen() == before


def test_the_insider_list_says_who_saw_what():
    house = House("iceu-2020").open()
    get_page(house, "A", "bid_form")
    get_page(house, "B", "submissions")
    viewer = house.viewer("A")
    lines = get_page(house, viewer, "insiders_download", "csv").content.decode("utf-8-sig").splitlines()
    trader = house.traders["A"]
    assert [line.split(",")[1] for line in lines[1:]] == [trader.email] * 2 + [viewer.email] * 2
    assert ("Accepted the duty" in lines[1], "First saw: The bid form" in lines[2]) == (True, True)
    assert "First saw: The bid form" in page_text(get_page(house, "A", "insiders"))


def test_other_rulebooks_have_no_insider_list():
    house = House().open()
    assert "Insider list" not in page_text(get_page(house, "A", "auction"))
    assert get_page(house, "A", "insiders").status_code == 404


def queries_of_each_page(house, code, bids):
    for _ in range(len(bids)):
        submission = house.submit(code, *bids)
    form = get_page(house, code, "bid_form")
    reviewed = submit_form(form, step="review")
    client, root = form.client, house.auction.get_absolute_url()
    pages = {
        "overview": lambda: client.get(root),
        "form": lambda: client.get(f"{root}bid/"),
        "preview": lambda: submit_form(form, step="preview", only="1"),
        "review": lambda: submit_form(form, step="review"),
        "bids": lambda: client.get(f"{root}bids/"),
        "receipt": lambda: client.get(f"{root}bids/{submission.pk}/"),
        "requests": lambda: client.get(f"{root}requests/"),
        "submit": lambda: client.post(f"{root}bid/", form_fields(reviewed) | {"step": "submit"}),
    }
    counts = {}
    for name, page in pages.items():
        with CaptureQueriesContext(connection) as queries:
            assert page().status_code < 400
        counts[name] = len(queries)
    return counts


def test_the_number_of_queries_grows_with_nothing():
    few = queries_of_each_page(House(members="AB").open(), "A", [bid(1, 10, -5)])
    large = House(members="CDEFGH", lot_count=4).open()
    assert queries_of_each_page(large, "C", [bid(lot, 10, -5) for lot in "1234"] * 3) == few
    assert few.pop("submit") <= 26
    assert max(few.values()) <= 15
