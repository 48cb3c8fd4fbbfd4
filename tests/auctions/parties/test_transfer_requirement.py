import pytest
from django.core.exceptions import PermissionDenied

from auctions.parties.actions.terms import answer_transfer, offer_transfer, set_terms
from dmsite.errors import Conflict, Refused
from tests.auctions.console_client import page_text_for
from tests.auctions.factories import House, M, bid

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    house = House(members="ABCD", other_losses=22 * M)
    for code in "BCD":
        house.register(code, affiliate_group="Group")
    return house.announce()


def offer(house, giver, taker):
    return offer_transfer(house.party(giver), by=house.traders[giver], taker=house.party(taker))


def transfer(house, giver, taker):
    answer_transfer(offer(house, giver, taker), by=house.traders[taker], granted=True)


def test_a_transfer_waits_for_the_affiliate_and_then_both_are_notified(house):
    offered = offer(house, "D", "C")
    assert house.requirements() == dict.fromkeys("ABCD", 25)
    assert "Bank D asks you to take over" in page_text_for(house.traders["C"], "home")
    with pytest.raises(PermissionDenied):
        answer_transfer(offered, by=house.traders["D"], granted=True)
    answer_transfer(offered, by=house.traders["C"], granted=True)
    assert house.requirements() == {"A": 25, "B": 25, "C": 50}
    assert [len(house.notices(code, "requirement")) for code in "ABCD"] == [1, 1, 2, 2]
    # C bids poorly, so D is subordinate with it: they share 22m + 12m − 30m.
    charges = house.open().usual_bids().close().release()["charges"]
    assert (charges["C"]["fund"], charges["D"]["fund"]) == ("2000000.00", "2000000.00")


def test_the_affiliates_miss_is_the_givers_too(house):
    transfer(house, "D", "C")
    house.open().usual_bids().submit("C", bid(1, 49, 0))
    assert house.close().release()["non_bidders"] == ["C", "D"]


def test_a_declined_or_late_answer_moves_nothing(house):
    answer_transfer(offer(house, "D", "C"), by=house.traders["C"], granted=False)
    assert "has declined" in house.notices("D", "transfer")[0].body
    offered = offer(house, "D", "B")
    with pytest.raises(Conflict, match="Bidding has opened"):
        answer_transfer(offered, by=house.open().traders["B"], granted=True)
    assert house.requirements() == dict.fromkeys("ABCD", 25)


def test_a_requirement_goes_only_to_an_affiliate_and_is_never_passed_on(house):
    with pytest.raises(Refused, match="affiliate"):
        offer(house, "A", "B")
    earlier = offer(house, "C", "B")
    transfer(house, "D", "C")
    with pytest.raises(Refused, match="cannot be passed on"):
        answer_transfer(earlier, by=house.traders["B"], granted=True)
    with pytest.raises(Refused, match="cannot be passed on"):
        offer(house, "B", "D")


@pytest.mark.parametrize(("is_open", "requirements"), [(False, {"D": 25}), (True, {})])
def test_a_bar_on_the_affiliate_does_not_trap_the_giver(house, is_open, requirements):
    transfer(house, "D", "C")
    if is_open:
        house.open()
    set_terms(house.party("C"), [house.lot()], by=house.manager, reason="Fails the criteria", barred=True)
    assert house.requirements() == {"A": 25, "B": 25} | requirements
    assert "can no longer bid in your place" in house.notices("D", "transfer")[-1].body
