"""Remakes the manual's pictures from the demo. Run it with `make screenshots`."""

import shutil

from playwright.sync_api import sync_playwright

from tests.browser.demo import running_demo, sign_in_as, wait_for_charts
from tests.browser.helpers import expect_text, fill, press
from tests.stack.harness import CHECKOUT

WIDTH = 1200


def save_screenshot(page, name, height):
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    area = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": height}
    page.screenshot(path=CHECKOUT / "docs" / "images" / f"{name}.png", clip=area, full_page=True)


def dashboard_screenshots(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    sign_in_as(page, "Manager")
    page.get_by_role("img", name="The waterfall in USD").wait_for()
    save_screenshot(page, "home", 650)
    press(page, "Blackthorn Securities")
    page.get_by_label("Let another member fail").select_option(label="Alder Bank")
    fill(page, {"Sell the rest": "2", "Its loss": "600,000,000"})
    press(page, "Try it")
    expect_text(page, "Only a what-if")
    page.get_by_role("img", name="This default's waterfall").wait_for()
    save_screenshot(page, "default", 1015)
    page.set_viewport_size({"width": WIDTH, "height": 800})


def manager_screenshots(page):
    sign_in_as(page, "Manager")
    page.get_by_role("link", name="Open the desk").click()
    wait_for_charts(page)
    save_screenshot(page, "desk", 1285)
    page.goto("/")
    press(page, "Blackthorn Securities, auction 2")
    save_screenshot(page, "monitor", 700)
    page.goto("/")
    press(page, "Blackthorn Securities, auction 1")
    press(page, "Result")
    wait_for_charts(page)
    save_screenshot(page, "result", 835)


def trader_screenshots(page):
    sign_in_as(page, "Trader at a member")
    page.get_by_role("link", name="Enter bids").click()
    page.get_by_label("Pay or Receive").first.select_option("receive")
    fill(page, {"Size": "12", "Cash": "6,000,000"})
    expect_text(page, "You receive USD 50,000,000.00")
    page.get_by_role("img", name="Your bid curve").wait_for()
    save_screenshot(page, "bid-form", 1020)


def committee_screenshots(page):
    sign_in_as(page, "Committee member")
    press(page, "Blackthorn Securities, auction 1")
    press(page, "Result")
    wait_for_charts(page)
    save_screenshot(page, "committee", 1130)


if __name__ == "__main__":
    with running_demo() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=address, viewport={"width": WIDTH, "height": 800})
        for visit in (dashboard_screenshots, manager_screenshots, trader_screenshots, committee_screenshots):
            visit(page)
