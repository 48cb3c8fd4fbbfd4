"""What-ifs. The usual book is 50% each at −10m, −12m and −30m, and the first layers hold 30m."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from dmsite.db import clock
from tests.auctions.factories import House, bid
from tests.members.helpers import audit_details
from tests.waterfall.helpers import DeskClient, closed_house, table_queries

pytestmark = pytest.mark.django_db


def test_the_desk_shows_the_book_the_price_and_who_pays():
    house = closed_house()
    page = DeskClient(house, house.manager).open("desk")
    assert "Loss USD 52,000,000.00" in page.text
    assert "Members and direct customers pay USD 22,000,000.00" in page.text
    assert "1 Bank A 50% −10,000,000.00 50% Won 50% receives USD 6,000,000.00" in page.text
    assert "3 Bank C 50% Far off −30,000,000.00 150% Won nothing" in page.text
    whole = page.everything()
    assert whole.count("data-spec=") == 4
    assert "Paragraph 5." in whole


def test_a_look_at_the_desk_goes_on_the_record_once_in_a_sitting():
    house = closed_house()
    before = len(audit_details("book.opened"))
    DeskClient(house, house.manager).open("desk").open("desk")
    assert len(audit_details("book.opened")) == before + 1


def test_a_partial_fill_shows_its_difference_and_the_unsold_part_and_binds_nothing():
    house = closed_house()
    page = DeskClient(house, house.manager).open("desk", lot="1", fill="50")
    assert "Loss USD 45,000,000.00 −7,000,000.00" in page.text
    assert "at its mark USD 50,500,000.00 −1,500,000.00" in page.text
    assert "New: Sell 50% of lot 1" in page.text
    assert not house.auction.decisions.exists()
    assert "Loss USD 52,000,000.00" in page.press("Discard").text


def test_changes_add_up_and_can_be_taken_back():
    house = closed_house()
    page = DeskClient(house, house.manager).open("desk", lot="1", fill="50").press("Exclude bid 1")
    assert "Loss USD 46,000,000.00" in page.text
    assert "Exclude Bank A's bid for 50% of lot 1 at USD −10,000,000.00" in page.text
    assert "Loss USD 70,000,000.00" in page.press("Sell it all").text
    assert "Loss USD 40,000,000.00" in page.press("Fail the lot").text
    assert "what-if" not in page.press("Sell it all").press("Restore bid 1").text


def test_an_invalidated_bid_makes_its_bidder_a_non_bidder():
    house = closed_house()
    assert "Bank A Non-bidder" in DeskClient(house, house.manager).open("desk").press("Invalidate bid 1").text


def test_a_price_outside_the_limits_can_be_tried():
    house = closed_house("iceu-2020", reserve_price=Decimal(-11_500_000))
    page = DeskClient(house, house.manager).open("desk")
    assert "Below the reserve" in page.text
    assert "Loss USD 40,000,000.00" in page.text
    assert "Loss USD 52,000,000.00" in page.press("Accept a price outside the limits").text


@pytest.mark.parametrize(
    ("rulebook", "change", "reason"),
    [
        ("icc-2023", {"fill": "120"}, "from 0% to 100%"),
        ("icc-2023", {"fill": ""}, "Say how much"),
        ("icc-2023", {"fill": "12.34567"}, "at most 4 decimals"),
        ("icc-2023", {"exclude": "Z-9"}, "There is no bid Z-9"),
        ("icc-2023", {"limits": "waive"}, "do not provide for price limits"),
        ("icsg", {"invalidate": "A-1"}, "do not provide for invalidating"),
    ],
)
def test_a_change_that_cannot_be_made_says_why_and_keeps_the_what_if(rulebook, change, reason):
    house = closed_house(rulebook)
    page = DeskClient(house, house.manager).open("desk", lot="1", fill="50")
    page.open("desk", **{"if": page.response.context["what_if"].token, "lot": "1"} | change)
    assert page.status == 422
    assert reason in page.text
    assert "New: Sell 50% of lot 1" in page.text


def test_only_what_the_rulebook_provides_is_offered():
    house = closed_house("icsg")
    page = DeskClient(house, house.manager).open("desk")
    assert page.link("Exclude bid 1")
    assert not page.link("Invalidate bid 1")
    assert not page.link("Accept a price outside the limits")


def test_an_address_that_was_cut_short_is_not_taken_for_the_decisions_that_stand():
    house = closed_house()
    page = DeskClient(house, house.manager).open("desk", lot="1", fill="50")
    for cut in (-7, 3):
        broken = DeskClient(house, house.manager).open(
            "propose", **{"if": page.response.context["what_if"].token[:cut]}
        )
        assert (broken.status, "may have been cut short" in broken.text) == (422, True)


def test_selling_less_of_a_lot_without_a_mark_does_not_look_free():
    house = House().open().usual_bids().close()
    assert (
        "Not known No mark for lot 1"
        in DeskClient(house, house.manager).open("desk", lot="1", fill="50").text
    )


def test_a_likely_wrong_sign_is_pointed_out_and_leads_to_its_bid():
    house = House(members="ABCD").open().usual_bids()
    house.submit("C", bid(1, 50, -13_000_000))
    house.submit("D", bid(1, 50, 12_000_000))
    page = DeskClient(house.close(), house.manager).open("desk")
    assert "Pay and Receive may have been mixed up" in page.text
    assert [row["name"] for row in page.open("desk", book_q="Wrong sign?").response.context["book"].page] == [
        "Bank D"
    ]


def test_no_page_shows_a_bid_until_the_close_is_recorded():
    house = House().open().usual_bids()
    page = DeskClient(house, house.manager)
    for moment, said in ((-1, "Bids are sealed"), (1, "the close is being recorded")):
        clock.move_to(house.auction.closes_at + timedelta(minutes=moment))
        page = DeskClient(house, house.manager)
        for name in ("desk", "propose", "adopt_choices", "scenarios", "save_scenario"):
            assert said in page.open(name, lot="1", fill="50").text
            assert "000,000" not in page.html
        assert page.open("charts", "desk", "lot").status == 409
        assert page.open("explain", "desk", bid="A-1").status == 409
    assert page.open("await_close").status == 204
    house.close()
    assert page.open("await_close").response["HX-Refresh"] == "true"


def test_a_long_book_pages_sorts_and_filters_within_its_what_if():
    house = House().open().usual_bids()
    house.submit("C", *(bid(1, 2, -13_000_000 - step) for step in range(30)))
    page = DeskClient(house.close(), house.manager).open("desk", lot="1", fill="50").press("Next")
    assert "26 to 32 of 32" in page.text
    assert "New: Sell 50%" in page.press("Size").text
    assert page.response.context["book"].page[0]["size"] == 2
    assert len(page.open("desk", book_q="bank b").response.context["book"].page) == 1


def test_a_what_if_takes_the_same_queries_for_any_size_of_auction():
    counts = []
    for members, lots in (("ABC", 1), ("DEFGHIJK", 4)):
        house = House(members=members, lot_count=lots).open()
        for code in members:
            house.submit(code, *(bid(lot + 1, 50, -(10**7)) for lot in range(lots)))
        page = DeskClient(house.close(), house.manager).open("desk")
        with CaptureQueriesContext(connection) as queries:
            page.open("desk", lot="1", fill="50")
        counts.append(table_queries(queries))
    assert counts[0] == counts[1] <= 22


def test_an_empty_book_is_not_described_as_a_thin_one():
    house = House().open().close()
    assert "There is no bid that can win." in DeskClient(house, house.manager).open("desk").text
