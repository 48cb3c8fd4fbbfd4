from decimal import Decimal

import pytest

from auctions.parties.actions.terms import answer_transfer, offer_transfer, set_terms
from auctions.portfolio.actions.positions import move_positions
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.setup.actions.lots import add_lot, draft_auction
from members.models import Deposit
from tests.auctions.console_client import REASONS, page_text_for, press_button, submit_ok
from tests.auctions.factories import House, M, bid
from tests.members import factories as register

pytestmark = pytest.mark.django_db
OFFER, NOTHING = "Start a second auction", "no unsold lot"


def part_sold(house, fill="20"):
    """A, the best bidder, wins all that is sold."""
    house.open().usual_bids().close().decide("fill", "1", fill)
    house.release()
    return house


def test_one_step_offers_the_rest_to_the_same_firms_with_adjusted_requirements():
    limits = {"reserve_price": Decimal(-40 * M), "mark": Decimal(-5 * M), "min_size": Decimal(5)}
    house = part_sold(House("icsg", members="ABCD").specify(**limits), "10")
    first = house.auction
    register.member("NEW")
    assert OFFER in page_text_for(house.manager, "default", house.default)
    assert "The second auction is drafted" in press_button(house.manager, "second_auction", first)
    assert NOTHING in press_button(house.manager, "second_auction", first)
    house.auction = first.followers.get()
    lot = house.announce().lot()
    assert [position.quantity for position in lot.positions.all()] == [900, -270]
    assert (lot.margin, lot.mark, lot.min_size) == (9 * M, -4_500_000, 5)
    assert Decimal(lot.limits()["reserve_price"]) == -36 * M
    # A won 10 of the 90 left, or 11.1111%. Each of the three others takes a third of that.
    assert house.requirements() == {"A": Decimal("13.8889")} | dict.fromkeys("BCD", Decimal("28.7037"))
    assert "what auction 1 left unsold" in house.notices("D", "circular")[0].body


def test_customers_deposits_transfers_and_bars_carry_over():
    house = House(members="ABCDE").register("C", affiliate_group="G").register("D", affiliate_group="G")
    house.admit("X", "B").announce()
    house.invite("Y", "B")
    offer = offer_transfer(house.party("D"), by=house.traders["D"], taker=house.party("C"))
    answer_transfer(offer, by=house.traders["C"], granted=True)
    set_terms(house.party("E"), [house.lot()], by=house.manager, reason="Fails the criteria", barred=True)
    part_sold(house).repeat().announce()
    # A is let off all its 20, which B and C take up as 20 to 40.
    assert house.requirements() == {"B": Decimal("26.6667"), "C": Decimal("53.3333"), "X": 1}
    assert (house.party("X").member, house.party("D").transfers_to) == (house.party("B"), house.party("C"))
    assert house.party("X").deposit == Deposit.objects.get()
    assert house.party("E").terms.get().barred
    assert not house.auction.parties.filter(code="Y").exists()


def test_a_failed_lot_can_be_offered_again_and_again():
    house = House(members="ABCD")
    for _ in range(3):
        assert house.open().close().release()["lots"]["1"]["outcome"] == "failed"
        assert "failed, and no bid was successful" in house.notices("A", "result")[0].body
        house.repeat()
    assert house.announce().requirements() == dict.fromkeys("ABCD", 25)
    assert [position.quantity for position in house.lot().positions.all()] == [1000, -300]


def test_the_rest_can_instead_be_cut_into_new_lots_with_fresh_requirements():
    house = part_sold(House(members="ABCD"))
    first, house.auction = house.auction, draft_auction(house.default, by=house.manager)
    for position in unassigned_positions(house.default):
        lot = add_lot(house.auction, by=house.manager, margin=Decimal(M))
        move_positions(
            house.default,
            unassigned_positions(house.default).filter(pk=position.pk),
            by=house.manager,
            lot=lot,
        )
    assert NOTHING in press_button(house.manager, "second_auction", first)
    assert house.open().requirements("2") == dict.fromkeys("ABCD", 25)
    house.submit("B", bid(1, 100, 0), bid(2, 100, 0))
    house.close().release()
    assert [award.quantities for award in house.party("B").awards.all()] == [[800], [-240]]
    assert OFFER not in page_text_for(house.manager, "default", house.default)


def test_a_second_auction_that_is_dropped_as_a_draft_can_be_started_again():
    house = part_sold(House())
    first = house.auction
    submit_ok(house.manager, "abandon", house.repeat().auction, **REASONS)
    assert "The second auction is drafted" in press_button(house.manager, "second_auction", first)


def test_there_is_no_second_auction_before_a_release_or_after_a_full_sale():
    house = House().open().usual_bids().close()
    assert NOTHING in press_button(house.manager, "second_auction", house.auction)
    house.release()
    assert NOTHING in press_button(house.manager, "second_auction", house.auction)
