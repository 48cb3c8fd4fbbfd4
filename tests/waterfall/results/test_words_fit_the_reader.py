"""A firm's pages say what holds for that kind of firm, and ask of a person only what their role can do."""

from datetime import timedelta

import pytest

from tests.auctions.console_client import page_text_for
from tests.auctions.factories import House, bid

pytestmark = pytest.mark.django_db


def page(house, code, name):
    return page_text_for(house.traders[code], name, house.auction)


def test_a_firm_with_nothing_subordinate_reads_that_it_is_senior():
    house = House().open().usual_bids().close()
    house.release()
    assert "order of charges Senior None of your fund is subordinate" in page(house, "A", "own_result")
    assert "of your fund is subordinate, and so charged before" in page(house, "C", "own_result")


def test_under_icsg_a_customer_risks_nothing_and_its_member_is_told_why_a_price_is_hidden():
    house = House("icsg").admit("X", "A").open()
    house.submit("A", bid(1, 80, -15_000_000))
    house.submit("X", bid(1, 30, -10_000_000))
    for name, words in (
        ("auction", "the earlier its money"),
        ("submissions", "place in line"),
        ("bid_form", "place in line"),
        ("own_requests", "Excusal"),
    ):
        assert (words in page(house, "A", name), words in page(house, "X", name)) == (True, False)
    house.close().release()
    assert "Nothing at stake" in page(house, "X", "own_result")
    members = page(house, "A", "own_result")
    assert "Your first step: Funds of winners" in members
    assert "your bid price is not shown" in members


def test_a_viewer_is_told_that_a_trader_confirms_a_customer():
    house = House().open()
    house.invite("X", "A")
    viewer = house.viewer("A")
    assert "A trader must confirm that your firm will clear for Fund X" in page_text_for(viewer, "home")
    assert "a trader must do it" in page_text_for(viewer, "own_requests", house.auction)


def test_no_deadline_is_quoted_from_before_the_announcement():
    house = House("icsg").announce(notice=timedelta(minutes=5))
    assert "excusal ended before the announcement" in page(house, "A", "own_requests")
