from decimal import Decimal

import pytest

from auctions.portfolio.actions.positions import sell_directly
from auctions.portfolio.queries.positions import unassigned_positions
from tests.auctions.console_client import get_page, page_text_for
from tests.auctions.factories import House, M, bid, millions_charged
from waterfall.ledger.queries import ledger_summary

pytestmark = pytest.mark.django_db


def layers(house):
    return [(layer.had / M, layer.used / M, layer.left / M) for layer in ledger_summary(house.default).layers]


def test_the_defaults_page_adds_up_auctions_and_direct_sales():
    house = House(other_losses=31 * M).open().usual_bids().close()
    house.decide("fill", "1", "50")
    house.release()
    short = unassigned_positions(house.default).filter(contract="SHORT-1")
    sell_directly(
        house.default, short, by=house.manager, description="Sold to a dealer", amount=Decimal(2 * M)
    )
    # 31m + half of 10m is charged: 30m to the first layers and 6m to C. The sale's 2m is still to be.
    assert layers(house) == [(20, 20, 0), (5, 5, 0), (5, 5, 0), (60, 6, 54), (10, 0, 10), (60, 0, 60)]
    page = page_text_for(house.manager, "default", house.default)
    assert "Loss so far USD 38,000,000.00" in page
    assert "Positions left to sell 1" in page
    assert "Bank C 20,000,000.00 6,000,000.00 14,000,000.00" in page
    assert "14000000" in get_page(house.manager, "balances_download", house.default, "csv").text
    assert "Sold to a dealer" in get_page(house.manager, "costs_download", house.default, "csv").text
    advisers = page_text_for(house.committee, "default", house.default)
    assert "Bank C" not in advisers
    assert "dealer" not in advisers


def test_an_earlier_gain_lowers_the_next_loss_and_is_not_called_margin():
    house = House().open()
    house.submit("A", bid(1, 100, 4 * M))
    assert millions_charged(house.close().release()) == {}
    house.draft().open().submit("A", bid(1, 100, -26 * M))
    assert millions_charged(house.close().release()) == {"defaulter margin": 20, "defaulter fund": 2}
    assert (ledger_summary(house.default).loss, layers(house)[0]) == (22 * M, (20, 20, 0))


def test_what_no_resource_covers_is_shown():
    house = House(other_losses=150 * M).open().usual_bids().close()
    house.release()
    # 162m against 30m + 60m + 10m + 60m.
    assert "Not covered by any resource USD 2,000,000.00" in page_text_for(
        house.manager, "default", house.default
    )
