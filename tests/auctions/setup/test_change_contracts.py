from decimal import Decimal

import pytest

from auctions.portfolio.actions.positions import add_position
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.setup.actions.withdrawals import add_contracts, withdraw_contracts
from dmsite.errors import Refused
from tests.auctions.console_client import REASONS, database_snapshot
from tests.auctions.factories import House, M, bid

pytestmark = pytest.mark.django_db


def withdraw(house, counts, **revalued):
    quantities = {house.default.positions.filter(contract=name).first().pk: n for name, n in counts.items()}
    withdraw_contracts(house.lot(), quantities, by=house.manager, **REASONS, **revalued)


def holdings(positions):
    return {position.contract: position.quantity for position in positions}


def test_bids_on_a_lot_that_lost_contracts_are_void_until_they_are_sent_again():
    house = House(lot_count=2).open().usual_bids()
    withdraw(house, {"LONG-1": 400, "SHORT-1": 300}, margin=Decimal(6 * M))
    assert holdings(house.lot().positions.all()) == {"LONG-1": 600}
    assert holdings(unassigned_positions(house.default)) == {"LONG-1": 400, "SHORT-1": -300}
    told = house.notices("B", "changed")[0].body
    assert "Withdrawn: 400 of LONG-1" in told
    assert "void unless you confirm or replace them" in told
    assert {house.party(code).short_on[0] for code in "ABC"} == {"1"}
    house.submit("A", bid(1, 50, -10 * M), bid(2, 50, -10 * M))
    house.submit("C", bid(1, 50, -30 * M), bid(2, 50, -30 * M))
    assert house.short() == {"B"}
    result = house.close().release()
    assert [result["lots"][code]["price"] for code in "12"] == ["-30000000.00", "-12000000.00"]
    assert result["non_bidders"] == ["B"]


def test_contracts_that_the_lot_does_not_hold_or_cannot_spare_stay():
    house = House(lot_count=2).open()
    before = database_snapshot()
    for counts, error in [
        ({"LONG-1": 5, "SHORT-1": 301}, "301 cannot be taken out"),
        ({"LONG-1": 1000, "SHORT-1": 300}, "Withdraw the lot instead"),
        ({"LONG-2": 1}, "in this lot"),
    ]:
        with pytest.raises(Refused, match=error):
            withdraw(house, counts)
    assert database_snapshot() == before


def test_a_hedge_joins_a_lot_before_the_opening():
    house = House().announce()
    add_position(house.default, by=house.manager, contract="HEDGE", quantity=-50, currency="USD", hedge=True)
    add_contracts(house.lot(), unassigned_positions(house.default), by=house.manager, **REASONS)
    assert "Added: -50 of HEDGE" in house.notices("A", "changed")[0].body
    house.open().usual_bids().close().release()
    assert "Short 25 HEDGE" in house.notices("A", "award")[0].body
