from decimal import Decimal

import pytest

from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.stories.helpers import conclude_and_check, expected_charges


@pytest.mark.django_db
def test_a_reserve_price_a_customer_that_bids_for_its_member_and_losers_paying_first():
    house = House("icsg", members="ABCD", other_losses=50 * M).specify(reserve_price=Decimal(-25 * M))
    house.admit("X", "D").open()
    for code, size, price in [("A", 40, -10), ("B", 25, -20), ("X", 25, -28), ("C", 25, -30)]:
        house.submit(code, bid(1, size, price * M))
    # Only 65% is bid above the reserve. The clearing house sells 40% at −10, which costs 4: the loss is 54.
    house.close().decide("fill", "1", "40")
    # X's bid meets D's requirement. The 24 left falls on the losers, lowest first: C at −30, then D at −28.
    assert millions_charged(house.release()) == FIRST_LAYERS | expected_charges(C_fund=20, D_fund=4)

    # A is let off its 25, shared in thirds with the odd unit to B. The reserve becomes 60% of −25, or −15.
    third = Decimal("33.3333")
    assert house.repeat().add_cost(24 * M).open().requirements() == {
        "B": Decimal("33.3334"),
        "C": third,
        "D": third,
    }
    for code, size, price in [("B", 60, -9), ("C", 40, -12), ("D", 40, -14)]:
        house.submit(code, bid(1, size, price * M))
    # The loss is 24 + 12. D, the one loser, pays its last 16. The other 20 is 40% of what the winners
    # (B 20, C nothing), the unranked A (20) and the clearing house (10) hold together.
    assert millions_charged(house.close().release()) == expected_charges(
        D_fund=16, A_fund=8, B_fund=8, house_fund=4
    )

    conclude_and_check(house, loss=90, contracts={("A", 1): 400, ("B", 1): 360, ("C", 1): 240})
