import pytest

from auctions.portfolio.queries.positions import unassigned_positions
from dmsite.errors import Refused
from tests.auctions.console_client import REASONS, page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House, M, bid
from tests.members.helpers import audit_details

pytestmark = pytest.mark.django_db


def withdraw(house, code="2", how=submit_ok):
    return how(house.manager, "withdraw_lot", house.auction, house.lot(code), **REASONS)


def test_bids_on_a_withdrawn_lot_lapse_and_a_miss_on_it_does_not_count():
    house = House(lot_count=2).open().usual_bids()
    house.submit("C", bid(1, 50, -30 * M))
    withdraw(house)
    assert "Lot 2 is withdrawn" in house.notices("C", "changed")[0].body
    assert (house.short(), house.requirements("2")) == (set(), {})
    assert {position.contract for position in unassigned_positions(house.default)} == {"LONG-2", "SHORT-2"}
    assert "Lot 2 has been withdrawn" in withdraw(house, how=submit_refused)
    assert "withdrawn" in page_text_for(
        house.manager, "requirement", house.auction, house.party("A"), house.lot("2")
    )
    with pytest.raises(Refused, match="has been withdrawn"):
        house.submit("A", bid(2, 50, 0))
    result = house.close().release()
    assert (result["lots"]["2"]["outcome"], result["loss"], result["non_bidders"]) == (
        "withdrawn",
        "12000000.00",
        [],
    )
    assert unassigned_positions(house.default).count() == 2


@pytest.mark.parametrize(("rulebook", "exceptional"), [("icc-2023", True), ("iceu-2020", False)])
def test_after_the_close_a_withdrawal_voids_the_proposal_and_the_decisions_on_the_lot(rulebook, exceptional):
    house = House(rulebook, lot_count=2).open().usual_bids().close()
    house.decide("fill", "2", "50")
    house.propose()
    assert (
        "exceptional" in page_text_for(house.manager, "withdraw_lot", house.auction, house.lot("2"))
    ) == exceptional
    withdraw(house)
    house.auction.refresh_from_db()
    assert not house.auction.proposed_at
    assert audit_details("lot.withdrawn")[0]["exceptional"] == exceptional
    assert house.release()["lots"]["2"]["outcome"] == "withdrawn"


@pytest.mark.parametrize("rulebook", ["icc-2023", "icsg", "iceu-2020"])
def test_an_auction_whose_only_lot_is_withdrawn_still_ends_in_good_order(rulebook):
    house = House(rulebook).open().usual_bids()
    withdraw(house, "1")
    assert house.close().release()["loss"] == "0.00"
