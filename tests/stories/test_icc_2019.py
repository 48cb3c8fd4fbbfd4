from decimal import Decimal

import pytest

from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.stories.helpers import conclude_and_check, expected_charges


@pytest.mark.django_db
def test_a_partial_fill_a_customers_deposit_and_a_late_gain():
    house = House("icc-2019", members="ABCD", other_losses=46_500_000).admit("X", "A").open()
    assert house.requirements() == dict.fromkeys("ABCD", 25) | {"X": 1}
    for code, size, price in [("A", 30, -8), ("B", 30, -10), ("C", 40, -20), ("X", 10, -30), ("D", 50, -40)]:
        house.submit(code, bid(1, size, price * M))
    house.close().decide("fill", "1", "60")
    # 60% sells at −10 and costs 6, so the loss is 52.5, and 22.5 passes the first layers.
    # All of it would have sold at −20, so the thresholds are −25 and −35: X is split in half, D subordinate.
    # Subordinate: D 0.6 × 20 = 12, and X 0.6 × ½ × 10 = 3. Senior: 20 + 20 + 20 + 8 + 7 = 75, which pays 7.5.
    charges = expected_charges(A_fund=2, B_fund=2, C_fund=2, D_fund="12.8", X_deposit="3.7")
    assert millions_charged(house.release()) == FIRST_LAYERS | charges

    # A and B each won 75% of the 40 that is left, so each is let off its whole 25. C and D take that up.
    assert house.repeat().open().requirements() == {"C": 50, "D": 50, "X": 1}
    house.submit("C", bid(1, 50, -5 * M))
    house.submit("D", bid(1, 50, -6 * M))
    # X stays away, so the 6.3 left of its deposit goes first. A gain of 2 then comes back to it.
    assert millions_charged(house.close().release()) == {"X deposit": 6}
    assert millions_charged(house.add_cost(-2 * M).restate()) == {"X deposit": 4}

    conclude_and_check(
        house, loss="56.5", contracts={("A", 1): 300, ("B", 1): 300, ("C", 1): 200, ("D", 1): 200}
    )
    ledger = [entry.amount / M for entry in house.party("X").deposit.entries.all()]
    assert ledger == [10, Decimal("-3.7"), -6, 2, Decimal("-2.3")]
