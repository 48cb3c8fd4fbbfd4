import html
import re
from decimal import Decimal

import pytest

from tests.auctions.console_client import get_page, page_text_for, url_for
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


def poll(page):
    query = html.unescape(re.search(r'hx-get="(\?[^"]*)"', page.text)[1])
    return page.client.get(f"/{query}", headers={"HX-Request": "true", "X-Background": "1"})


def test_the_page_is_reloaded_when_it_would_read_differently_and_not_before():
    house = House()
    for step in (house.announce, house.open, house.usual_bids, house.close, house.release):
        page = get_page(house.traders["A"], "home")
        assert poll(page).status_code == 204
        step()
        assert poll(page)["HX-Refresh"] == "true"


def test_a_result_stays_on_the_firms_home_page_until_its_notice_is_read():
    house = House().open().usual_bids().close()
    house.release()
    trader, [notice] = house.traders["A"], house.notices("A", "result")
    assert notice.get_absolute_url() in get_page(trader, "home").text
    assert url_for("own_result", house.auction) in get_page(trader, "notice", notice).text
    assert "Nothing needs your attention" in page_text_for(trader, "home")
    assert "The result is out" in page_text_for(house.traders["B"], "home")
    house.add_cost(1000).restate()
    assert "The result has been restated" in page_text_for(trader, "home")


def test_the_clearing_houses_page_is_reloaded_when_its_figures_change():
    house = House()
    for step in (
        lambda: house.add_cost(40_000_000),
        lambda: house.specify(mark=Decimal(-1)),
        house.state,
        lambda: house.pay("A", 1),
    ):
        pages = [get_page(person, "home") for person in (house.manager, house.committee)]
        assert [poll(page).status_code for page in pages] == [204, 204]
        step()
        assert [poll(page)["HX-Refresh"] for page in pages] == ["true", "true"]
