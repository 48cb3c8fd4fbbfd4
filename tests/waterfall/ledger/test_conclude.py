from decimal import Decimal

import pytest

from auctions.portfolio.actions.positions import sell_directly
from auctions.portfolio.queries.positions import unassigned_positions
from members.deposits.actions import deposit_balance
from tests.auctions.console_client import REASONS, page_text_for, press_button, submit_ok, submit_refused
from tests.auctions.factories import House, M, bid

pytestmark = pytest.mark.django_db


def test_a_default_ends_only_when_all_is_sold_and_charged_and_then_nothing_changes():
    house = House().open().usual_bids().close()
    page = (house.manager, "conclude", house.default)
    assert "neither released nor abandoned" in submit_refused(*page)
    house.decide("fill", "1", "50")
    house.release()
    assert "Positions left to sell: 2" in submit_refused(*page)
    sell_directly(
        house.default,
        unassigned_positions(house.default),
        by=house.manager,
        description="Dealer",
        amount=Decimal(M),
    )
    assert "Propose a statement" in submit_refused(*page)
    house.state()
    assert "conclude the default" in page_text_for(house.manager, "default", house.default)
    submit_ok(*page)
    submit_ok(house.approver, "approve_conclusion", house.default)
    assert all(house.notices(code, "concluded") for code in "ABC")
    assert "has been concluded" in submit_refused(*page)
    cost = {"description": "Late", "amount": "1", "direction": "cost"}
    assert "has been concluded" in submit_refused(house.manager, "add_cost", house.default, **cost)
    assert "has been concluded" in press_button(house.manager, "draft_auction", house.default)


def test_a_deposit_is_returned_once_and_its_customer_told_though_the_last_auction_was_never_announced():
    house = House().admit("X", "A").open().usual_bids()
    house.submit("X", bid(1, 1, -30 * M))
    house.close().decide("fill", "1", "50")
    house.release()
    first = house.auction
    submit_ok(house.manager, "abandon", house.repeat().auction, **REASONS)
    house.auction = first
    sell_directly(
        house.default,
        unassigned_positions(house.default),
        by=house.manager,
        description="Dealer",
        amount=Decimal(0),
    )
    house.state()
    house.conclude()
    assert deposit_balance(house.party("X").deposit) == 0
    (notice,) = house.notices("X", "deposit")
    assert "USD 10,000,000.00" in notice.body
