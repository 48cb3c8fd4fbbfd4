from decimal import Decimal

import pytest

from dmsite.errors import Refused
from tests.auctions.console_client import page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House, M, bid
from tests.members.helpers import audit_details

pytestmark = pytest.mark.django_db


def terms(house, code, how=submit_ok, **typed):
    rows = (house.auction, house.party(code), house.lot())
    return how(house.manager, "set_terms", *rows, reason="As agreed", **typed)


@pytest.fixture
def house():
    return House(members="ABCD")


def test_the_house_excuses_or_sets_a_figure_and_only_that_firm_is_notified_again(house):
    terms(house, "A", excused="on")
    terms(house.announce(), "B", requirement="40")
    assert house.requirements() == {"B": 40, "C": 25, "D": 25}
    assert [len(house.notices(code, "requirement")) for code in "ABCD"] == [1, 2, 1, 1]
    assert "requirement set at 40%" in house.notices("B", "terms")[0].body
    assert [entry["reason"] for entry in audit_details("terms.set")] == ["As agreed"] * 2
    terms(house, "A", excused=None)
    assert house.requirements()["A"] == 25


def test_the_members_requirements_never_pass_150_percent(house):
    assert "come to 150.0001%" in terms(house.announce(), "A", submit_refused, requirement="75.0001")
    terms(house, "A", requirement="75")


def test_once_bidding_is_open_a_requirement_can_fall_but_not_rise(house):
    terms(house.open(), "A", requirement="10")
    assert "lowered but not raised" in terms(house, "A", submit_refused, requirement="11")
    assert "lowered but not raised" in terms(house, "A", submit_refused, requirement="")


def test_one_firm_may_be_let_bid_below_the_minimum_size_and_can_then_rely_on_it(house):
    house.specify(min_size=Decimal(20)).open()
    terms(house, "D", may_bid_small="on")
    with pytest.raises(Refused, match="minimum"):
        house.submit("A", bid(1, 5, 0))
    house.usual_bids().submit("D", bid(1, 5, 0))
    assert "so that stands" in terms(house, "D", submit_refused, may_bid_small=None)
    house.close().release()
    assert house.party("D").awards.get().share == 5


def test_a_bar_voids_bids_refuses_more_and_ends_the_requirement(house):
    house.open().usual_bids().submit("D", bid(1, 100, 5 * M))
    terms(house, "D", barred="on")
    with pytest.raises(Refused, match="barred from lot 1"):
        house.submit("D", bid(1, 100, 0))
    assert "Barred" in page_text_for(house.manager, "parties", house.auction)
    result = house.close().release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == ("-12000000.00", [])
