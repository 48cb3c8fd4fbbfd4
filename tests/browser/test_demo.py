"""The README's five minutes, on `dms demo` itself."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.demo import be, running_demo, wait_for_charts
from tests.browser.helpers import fill, inspect, press, see


@pytest.fixture(scope="module")
def address():
    with running_demo() as address:
        yield address


@pytest.fixture
def page(open_browser, address):
    return open_browser(base_url=address)


def propose_and_release(page):
    press(page, "Propose…")
    for field in page.locator("textarea[required]").all():
        field.fill("The tail is too dear.")
    press(page, "Propose this result")
    see(page, "Another manager must release it")
    be(page, "Second manager")
    page.get_by_role("link", name="Review the proposal").click()
    press(page, "Release…")
    press(page, "Release the result")
    see(page, "The winners have been told")


def test_a_visitor_finishes_the_open_auction(page):
    page.goto("/accounts/login/")
    expect(page.locator("[name=demo-user]").first).to_have_text("Manager")
    inspect(page, "Sign in")
    be(page, "Trader at a member")
    page.get_by_role("link", name="Enter bids").click()
    for lot in ("Lot 1", "Lot 2"):
        region = page.get_by_role("region", name=lot)
        region.get_by_label("Pay or Receive").select_option("receive")
        fill(region, {"Size": "12", "Cash": "1,000,000"})
    press(page, "Review bids")
    page.get_by_role("button", name="Submit").click()
    see(page, "The house received your 2 bids")

    be(page, "Manager")
    press(page, "Blackthorn Securities, auction 2")
    press(page, "Demo: bring the close forward")
    press(page, "Open the desk")
    propose_and_release(page)

    be(page, "Trader at a member")
    press(page, "Blackthorn Securities, auction 2")
    press(page, "Your result")
    see(page, "2 awards")
    be(page, "Committee member")
    press(page, "Blackthorn Securities, auction 2")
    press(page, "Result")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").first.click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_the_desk_points_to_a_partial_fill_which_is_compared_and_released(page):
    be(page, "Manager")
    press(page, "Hawthorn Futures, auction 1")
    press(page, "Open the desk")
    see(page, "Pay and Receive may have been mixed up")
    wait_for_charts(page)
    inspect(page, "Worth a look")
    suggestion = page.get_by_role("link", name=re.compile(r"^Try \d+%"))
    size = re.search(r"\d+%", suggestion.inner_text())[0]
    suggestion.click()
    press(page, "Save as a scenario")
    fill(page, {"Name": "Without the tail"})
    page.get_by_role("button", name="Save").click()
    see(page, f"{size} at USD")
    inspect(page, "Scenarios")
    page.get_by_role("link", name="Open Without the tail on the desk").click()
    propose_and_release(page)
    expect(page.get_by_role("row", name="Lot 1: Oil futures")).to_contain_text(size)
    page.locator("a.why").first.click()
    see(page, "Paragraph 5.4")


def test_the_history_reaches_the_members_funds_and_holds_a_drill(page):
    for auction in ("Blackthorn Securities, auction 1", "Larch Commodities, auction 1"):
        be(page, "Auditor")
        press(page, auction)
        press(page, "Result")
        paid = page.locator(".stats div", has_text="Members and direct customers pay")
        expect(paid).to_contain_text(re.compile(r"USD\s[1-9]"))
    be(page, "Manager")
    press(page, "Drills")
    page.get_by_role("link", name="Report on").click()
    see(page, "A robot (mistaken)")
