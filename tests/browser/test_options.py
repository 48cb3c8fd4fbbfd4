"""Choosing an option, bidding by price, and seeing on the desk what the option changed."""

from playwright.sync_api import expect

from tests.auctions.factories import House, M, bid
from tests.browser.helpers import check_page, press
from tests.browser.sessions import sign_in_browser


def test_an_option_from_the_draft_to_the_desk(page, live_server):
    house = House("icsg", other_losses=28 * M)
    address = house.auction.get_absolute_url()
    sign_in_browser(page, live_server, house.manager).goto(address)
    press(page, "Choose the options")
    check_page(page, "Choose how the terms are read")
    page.get_by_label("Yes. Non-bidders are charged first. All other members").check()
    press(page, "Save the options")

    house.open()
    sign_in_browser(page, live_server, house.traders["A"]).goto(f"{address}bid/")
    page.get_by_label("Size (% of lot)").fill("50")
    page.get_by_label("Pay or Receive").select_option("receive")
    page.get_by_label("Cash for this bid").fill("1")
    page.get_by_label("Or the price for 100%").fill("10,000,000")
    expect(page.get_by_label("Cash for this bid")).to_have_value("")
    expect(page.get_by_text("For this size, you receive USD 5,000,000.00.")).to_be_visible()
    press(page, "Review bids")
    press(page, "Submit this bid")
    expect(page.get_by_text("The clearing house received your 1 bid")).to_be_visible()

    house.submit("B", bid(1, 50, -12 * M))
    house.submit("C", bid(1, 50, -30 * M))
    house.close()
    sign_in_browser(page, live_server, house.manager).goto(f"{address}desk/")
    page.get_by_role("heading", name="Options that matter").click()
    expect(page.locator("#options").get_by_role("row", name="Bank C")).to_contain_text("10,000,000.00")
