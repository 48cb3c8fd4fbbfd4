import html
import re

import pytest

from tests.auctions.console_client import address, read, visit
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


def poll(page):
    query = html.unescape(re.search(r'hx-get="(\?[^"]*)"', page.text)[1])
    return page.client.get(f"/{query}", headers={"HX-Request": "true", "X-Background": "1"})


def test_the_page_is_reloaded_when_it_would_read_differently_and_not_before():
    house = House()
    for step in (house.announce, house.open, house.usual_bids, house.close, house.release):
        page = visit(house.traders["A"], "home")
        assert poll(page).status_code == 204
        step()
        assert poll(page)["HX-Refresh"] == "true"


def test_a_result_stays_on_the_firms_home_page_until_its_notice_is_read():
    house = House().open().usual_bids().close()
    house.release()
    trader, [notice] = house.traders["A"], house.notices("A", "result")
    assert notice.get_absolute_url() in visit(trader, "home").text
    assert address("own_result", house.auction) in visit(trader, "notice", notice).text
    assert "Nothing needs your attention" in read(trader, "home")
    assert "The result is out" in read(house.traders["B"], "home")
    house.add_cost(1000).restate()
    assert "The result has been restated" in read(trader, "home")
