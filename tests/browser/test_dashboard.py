"""The home pages' charts and a default's controls, in Chromium."""

from decimal import Decimal

from playwright.sync_api import expect

from tests.auctions.factories import House, M
from tests.browser.helpers import accessibility_violations, expect_text, fill, press
from tests.browser.sessions import sign_in_browser
from tests.members import factories as register


def test_from_the_home_page_to_who_would_pay(page, live_server):
    house = House(other_losses=40 * M).specify(mark=Decimal(-11 * M))
    register.member("E")
    house.register("E", currency="EUR")
    tip, stats, payers = page.locator(".chart-tip"), page.locator("#figures .stats"), page.locator("#payers")

    sign_in_browser(page, live_server, house.committee).goto("/")
    page.get_by_role("img", name="Default of Failed Bank: the waterfall").wait_for()
    page.locator(".chart-picture").press("End")
    expect(tip).to_contain_text("Runs out if a buyer receives USD 120,000,000.00")
    page.locator(".chart-picture").blur()
    assert not accessibility_violations(page, "committee's home")

    sign_in_browser(page, live_server, house.manager).goto("/")
    press(page, "EUR")
    page.get_by_role("img", name="The waterfall in EUR").wait_for()
    press(page, "USD 1 running")
    picture = page.get_by_role("img", name="The waterfall in USD")
    picture.wait_for()
    assert not accessibility_violations(page, "home")
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(page.get_by_role("row", name="Failed Bank Auction 1 draft")).to_be_in_viewport(ratio=1)
    page.locator("#waterfall").press("End")
    page.locator("#waterfall").press("ArrowUp")
    page.locator("#waterfall").press("ArrowUp")
    expect(tip).to_contain_text("At risk: USD 21,000,000.00")
    page.locator("#waterfall").press("Enter")
    expect(payers).to_contain_text("Who would pay: Members' funds")

    page.evaluate("window.isSamePage = true")
    press(page, "2×")
    expect(stats).to_contain_text("USD 71,000,000.00")
    page.get_by_label("Let another member fail").select_option("C")
    fill(page, {"Sell the rest": "12", "Its loss": "lots"})
    press(page, "Try it")
    expect_text(page, "Nothing was tried")
    fill(page, {"Its loss": "35,000,000"})
    press(page, "Try it")
    # 171m against the defaulter's 25m, the 30m left of two funds, the clearing house's 10m and two assessments.
    expect(stats).to_contain_text("USD 66,000,000.00")
    picture = page.get_by_role("img", name="This default's waterfall")
    picture.get_by_text("Members' assessments").hover(force=True)
    expect(tip).to_contain_text("At risk: USD 40,000,000.00")
    picture.get_by_text("Members' assessments").click(force=True)
    expect(payers).to_contain_text("Who would pay: Members' assessments")
    expect(payers.get_by_role("row", name="Bank A")).to_contain_text("+20,000,000.00")
    page.mouse.move(0, 0)
    assert not accessibility_violations(page, "default")
    press(page, "Back to the facts")
    expect(stats).to_contain_text("USD 51,000,000.00")
    assert page.evaluate("window.isSamePage")
