"""The charts of the monitor, the desk and the result, by pointer and by keyboard."""

from decimal import Decimal

from playwright.sync_api import expect

from tests.auctions.factories import House, M, bid
from tests.browser.helpers import check_page, expect_text, press
from tests.browser.sessions import sign_in_browser


def drawn(page, key):
    """The chart, once it shows the page's present figures."""
    expect(page.locator("#figures[aria-busy=true], .htmx-request[data-charts]")).to_have_count(0)
    picture = page.locator(f"#{key}")
    expect(picture.get_by_role("img")).to_be_visible()
    return picture


def tip_of(page, key):
    return page.locator(f"#{key} ~ .chart-tip")


def point_at(page, mark):
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    place = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*place)
    return place


def watch_the_monitor(page, house):
    drawn(page, "submissions-chart").press("Home")
    expect(tip_of(page, "submissions-chart")).to_contain_text("Firms that have submitted: 1 of 3")
    page.get_by_text("These figures as a table").click()
    house.submit("B", bid(1, 50, -12 * M))
    expect_text(page, "2 of 3")
    expect(page.get_by_role("columnheader", name="Submissions")).to_be_visible()
    check_page(page, "Submissions over time")
    press(page, "Remind them")
    press(page, "Send the reminder")
    expect_text(page, "have been reminded")
    assert [len(house.notices(code, "reminder")) for code in "ABC"] == [0, 0, 1]


def try_fills(page):
    # Half sells at −10m, so the loss is 40m + 5m. The rest is worth −5.5m at its mark, and −5m as bid.
    half = drawn(page, "fills-chart").locator(".mark-symbol.role-mark").nth(1).locator("path").nth(50)
    place = point_at(page, half)
    for text in (
        "Sell 50%",
        "is sold: USD 45,000,000.00",
        "mark: USD 50,500,000.00",
        "bid: USD 50,000,000.00",
    ):
        expect(tip_of(page, "fills-chart")).to_contain_text(text)
    page.mouse.click(*place)
    expect(page.locator(".stats")).to_contain_text("With it at the price just bid USD 50,000,000.00")
    page.mouse.move(0, 0)
    drawn(page, "fills-chart").press("ArrowRight")
    expect(tip_of(page, "fills-chart")).to_contain_text("Sell 51%")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Part to sell")).to_have_value("51")
    expect(drawn(page, "fills-chart")).to_be_focused()


def open_a_layer(page):
    bars = drawn(page, "waterfall-chart").locator(".mark-rect.role-mark").first.locator("path")
    place = point_at(page, bars.first)
    expect(tip_of(page, "waterfall-chart")).to_contain_text("Defaulter's margin")
    page.mouse.click(*place)
    expect(page.locator("#layer").get_by_role("row", name="The defaulter")).to_be_visible()
    drawn(page, "waterfall-chart").press("End")
    page.keyboard.press("Enter")
    expect(page.locator("#layer").get_by_role("row", name="Bank C")).to_be_visible()
    expect(page.locator("#layer")).to_be_focused()


def test_every_chart_from_the_monitor_to_the_result(page, live_server):
    house = House(other_losses=40 * M).specify(mark=Decimal(-11 * M)).open()
    house.submit("A", bid(1, 50, -10 * M))
    address, fetched = house.auction.get_absolute_url(), []
    page.on("request", lambda request: fetched.append(request.url))
    sign_in_browser(page, live_server, house.manager).goto(f"{address}lots/")
    assert not [each for each in fetched if "vega" in each or "charts.js" in each]

    page.goto(address)
    watch_the_monitor(page, house)

    page.goto("about:blank")
    house.submit("C", bid(1, 50, -30 * M))
    house.close()
    page.goto(f"{address}desk/")
    try_fills(page)
    open_a_layer(page)
    expect(page.get_by_label("Part to sell")).to_have_value("51")
    drawn(page, "bids-chart").press("Home")
    expect(tip_of(page, "bids-chart")).to_contain_text("Bid 1: Bank A")
    page.get_by_role("heading", name="The ranked book").click()
    check_page(page, "Who is in this layer")
    press(page, "Close the layer")
    expect(page.locator("#layer")).to_have_count(0)

    page.set_viewport_size({"width": 375, "height": 800})
    book = page.locator("#book .table")
    expect(book).to_contain_class("more-right")
    book.evaluate("box => box.scrollTo(box.scrollWidth, 0)")
    expect(book).to_have_class("table more-left")

    page.goto("about:blank")
    house.release()
    page.goto(f"{address}result/")
    drawn(page, "who-pays-chart").press("Home")
    expect(tip_of(page, "who-pays-chart")).to_contain_text("Bank C")
    press(page, "All the files")
    expect_text(page, "Trade file")
    check_page(page, "The result")
    page.emulate_media(color_scheme="dark")
    label = drawn(page, "waterfall-chart").get_by_text("Defaulter's margin")
    expect(label).to_have_css("fill", "rgb(229, 233, 240)")
