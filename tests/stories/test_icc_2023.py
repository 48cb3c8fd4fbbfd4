import pytest

from auctions.parties.actions.terms import answer_excusal, ask_excusal
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.stories.helpers import conclude_and_check, expected_charges


@pytest.mark.django_db
def test_a_failed_lot_sold_all_or_nothing_without_juniorization_reaches_the_assessments():
    house = House("icc-2023", members="ABCD", lot_count=2, other_losses=59 * M).announce()
    asked = ask_excusal(
        house.party("D"), by=house.traders["D"], lot=house.lot("2"), ground="capability", reason="No desk"
    )
    answer_excusal(asked, by=house.manager, granted=True, reason="Agreed")
    house.open().submit("D", bid(1, 25, -30 * M))
    for code, size, price in [("A", 50, -10), ("B", 50, -12), ("C", 25, -22)]:
        house.submit(code, bid(1, size, price * M), bid(2, 40, -50 * M))
    house.close().decide("fail", "2")
    # Lot 1 costs 12, so the loss is 71, and 41 passes the first layers. Each lot weighs a half.
    # The thresholds are −17 and −27: C is split in half, D subordinate. The failed lot leaves all senior.
    # Subordinate: C ½ × ½ × 20 = 5, and D ½ × 20 = 10. Senior: 20 + 20 + 15 + 10 = 65, which pays 26, or 40%.
    assert millions_charged(house.release()) == FIRST_LAYERS | expected_charges(
        A_fund=8, B_fund=8, C_fund=11, D_fund=14
    )

    house.repeat().specify("2", juniorization=False).add_cost(10 * M).open()
    assert house.requirements("2") == dict.fromkeys("ABC", 25)
    house.submit("A", bid(2, 100, -45 * M, all_or_nothing=True))
    house.submit("B", bid(2, 60, -40 * M))
    # B's 60% cannot fill the lot, so A takes it all. C's absence does not count, as juniorization is off.
    # The loss of 55 takes the 39 left of the funds, the clearing house's 10, and 6 of the assessments.
    funds = expected_charges(A_fund=12, B_fund=12, C_fund=9, D_fund=6, house_fund=10)
    assessments = expected_charges(**{f"{code}_assessment": "1.5" for code in "ABCD"})
    assert millions_charged(house.close().release()) == funds | assessments

    conclude_and_check(house, loss=126, contracts={("A", 1): 500, ("B", 1): 500, ("A", 2): 1000})
