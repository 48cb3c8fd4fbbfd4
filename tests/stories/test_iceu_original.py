from decimal import Decimal

import pytest

from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.stories.helpers import conclude_and_check, expected_charges


@pytest.mark.django_db
def test_a_lot_fails_on_its_reserve_and_then_sells_below_it_to_a_sponsored_principal():
    house = House("iceu-original", members="ABCD", other_losses=55 * M)
    house.specify(reserve_price=Decimal(-15 * M)).open()
    for code, size, price in [("A", 50, -16), ("D", 25, -17), ("B", 50, -18), ("C", 25, -20)]:
        house.submit(code, bid(1, size, price * M))
    house.close().decide("breach", "D")
    # No bid reaches the reserve. Of the other losses, 25 passes the first layers: D is in breach, then C is lowest.
    assert millions_charged(house.release()) == FIRST_LAYERS | expected_charges(D_fund=20, C_fund=5)
    assert all("no bid was successful" in house.notices(code, "result")[0].body for code in "ABCD")

    assert house.repeat().add_cost(8 * M).open().requirements() == dict.fromkeys("ABCD", 25)
    house.submit("B", bid(1, 60, -17 * M, account="sponsored", customer="Pension"))
    for code, size, price in [("C", 40, -19), ("A", 25, -22), ("D", 25, -25)]:
        house.submit(code, bid(1, size, price * M))
    house.close().decide("outside_limits")
    # The loss is 8 + 19. D has nothing left, A pays 20, and the clearing house comes in before C, the lowest winner.
    assert millions_charged(house.release()) == expected_charges(A_fund=20, house_fund=7)

    conclude_and_check(house, loss=82, contracts={("B", 1): 600, ("C", 1): 400})
