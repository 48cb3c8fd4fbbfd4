from decimal import Decimal

import pytest

from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.stories.helpers import conclude_and_check, expected_charges


@pytest.mark.django_db
def test_requirements_by_margin_weighted_lots_and_a_euro_lot_sold_in_halves():
    house = House("iceu-2020", members="ABCD", lot_count=2, other_losses=48 * M)
    for code, margin in zip("ABCD", "4321", strict=True):
        house.register(code, margins={"rates": margin})
    house.specify("1", margin=Decimal(30 * M)).specify("2", currency="EUR", fx=Decimal("1.25")).open()
    assert house.requirements("2") == {"A": 40, "B": 30, "C": 20, "D": 10}
    house.submit("A", bid(1, 60, -8 * M), bid(2, 40, -16 * M))
    house.submit("B", bid(1, 40, -12 * M), bid(2, 30, -8 * M))
    house.submit("C", bid(1, 20, -16 * M), bid(2, 20, -4 * M))
    house.submit("D", bid(1, 10, -24 * M), bid(2, 100, -12 * M, all_or_nothing=True))
    house.close().decide("fill", "2", "50")
    # Lot 1 costs 12. Half of lot 2 at EUR −8 costs USD 5. The loss is 65, and 35 passes the first layers.
    # Rank prices, ¾ × lot 1 + ¼ × 1.25 × lot 2: D −21.75, C −13.25, B −11.5, A −11. Only D won nothing.
    assert millions_charged(house.release()) == FIRST_LAYERS | expected_charges(
        D_fund=20, house_fund=10, C_fund=5
    )

    # B and C are let off 30 and 20 on lot 2. A and D won none of it, and take that up as 40 to 10.
    assert house.repeat().add_cost(3_500_000).open().requirements("2") == {"A": 80, "D": 20}
    house.submit("A", bid(2, 80, -4 * M))
    house.submit("D", bid(2, 20, -6 * M))
    # The loss is 3.5 + 1.25 × 6 = 11. D and the clearing house have nothing left. B and C are unranked, so they
    # join A: 11 is a fifth of 20 + 20 + 15.
    assert millions_charged(house.close().release()) == expected_charges(A_fund=4, B_fund=4, C_fund=3)

    second_lot = {("B", 2): 300, ("C", 2): 200, ("A", 2): 400, ("D", 2): 100}
    conclude_and_check(house, loss=76, contracts={("A", 1): 600, ("B", 1): 400} | second_lot)
