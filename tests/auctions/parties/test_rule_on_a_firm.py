import pytest

from tests.auctions.console_client import page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House, M, bid, millions_charged

pytestmark = pytest.mark.django_db


def test_a_member_in_breach_pays_first_though_its_bid_wins():
    house = House("iceu-original", other_losses=21 * M).open().usual_bids().close()
    page = (house.manager, "find_breach", house.auction, house.party("A"))
    submit_ok(*page, reason="It leaked the lot")
    assert "already been decided" in submit_refused(*page, reason="Again")
    assert "found you in breach" in house.notices("A", "ruling")[0].body
    result = house.release()
    # 21m + 12m − 30m.
    assert (result["non_bidders"], millions_charged(result)["A fund"]) == (["A"], 3)
    assert house.notices("A", "award")


def test_a_finding_can_be_undone_and_stays_on_record():
    house = House("icsg").open().usual_bids()
    submit_ok(
        house.manager, "undo_decision", house.auction, house.decide("breach", "A"), reason="The wrong firm"
    )
    assert "has undone that" in house.notices("A", "ruling")[-1].body
    assert "Undone" in page_text_for(house.manager, "party", house.auction, house.party("A"))
    assert house.close().release()["non_bidders"] == []


def test_under_icsg_all_of_a_bidders_bids_are_invalidated_unseen_later_ones_too():
    house = House("icsg").open().usual_bids()
    submit_ok(
        house.manager, "invalidate_unseen", house.auction, house.party("A"), reason="Over its exposure limit"
    )
    assert house.short() == {"A"}
    house.submit("A", bid(1, 100, 0))
    assert house.short() == {"A"}
    result = house.close().release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == ("-30000000.00", ["A"])


def test_or_only_those_for_one_customer_however_its_name_is_spaced():
    house = House("icsg").open().usual_bids()
    house.submit("A", bid(1, 50, -10 * M), bid(1, 50, 0, account="customer", customer="Acme  Fund"))
    submit_ok(
        house.manager,
        "invalidate_unseen",
        house.auction,
        house.party("A"),
        customer="acme fund",
        reason="Doubt",
    )
    result = house.close().release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == ("-12000000.00", [])
