"""The README's five minutes, on `dms demo` itself."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.demo import running_demo, sign_in_as, wait_for_charts
from tests.browser.helpers import check_page, expect_text, fill, press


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
    expect_text(page, "Another manager must release it")
    sign_in_as(page, "Second manager")
    page.get_by_role("link", name="Review the proposal").click()
    press(page, "Release…")
    press(page, "Release the result")
    expect_text(page, "The winners have been told")


def test_a_visitor_finishes_the_open_auction(page):
    page.goto("/accounts/login/")
    expect(page.locator("[name=demo-user]").first).to_have_text("Manager")
    check_page(page, "Sign in")
    sign_in_as(page, "Trader at a member")
    page.get_by_role("link", name="Enter bids").click()
    for lot in ("Lot 1", "Lot 2"):
        region = page.get_by_role("region", name=lot)
        region.get_by_label("Pay or Receive").select_option("receive")
        fill(region, {"Size": "12", "Cash": "1,000,000"})
    press(page, "Review bids")
    page.get_by_role("button", name="Submit").click()
    expect_text(page, "The clearing house received your 2 bids")

    sign_in_as(page, "Manager")
    press(page, "Blackthorn Securities, auction 2")
    press(page, "Demo: bring the close forward")
    press(page, "Open the desk")
    propose_and_release(page)

    sign_in_as(page, "Trader at a member")
    press(page, "Blackthorn Securities, auction 2")
    press(page, "Your result")
    expect_text(page, "2 awards")
    sign_in_as(page, "Committee member")
    press(page, "Blackthorn Securities, auction 2")
    press(page, "Result")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").first.click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_the_desk_points_to_a_partial_fill_which_is_compared_and_released(page):
    sign_in_as(page, "Manager")
    press(page, "Hawthorn Futures, auction 1")
    press(page, "Open the desk")
    expect_text(page, "Pay and Receive may have been mixed up")
    wait_for_charts(page)
    check_page(page, "Worth a look")
    suggestion = page.get_by_role("link", name=re.compile(r"^Try \d+%"))
    size = re.search(r"\d+%", suggestion.inner_text())[0]
    suggestion.click()
    press(page, "Save as a scenario")
    fill(page, {"Name": "Without the tail"})
    page.get_by_role("button", name="Save").click()
    expect_text(page, f"{size} at USD")
    check_page(page, "Scenarios")
    page.get_by_role("link", name="Open Without the tail on the desk").click()
    propose_and_release(page)
    expect(page.get_by_role("row", name="Lot 1: Oil futures")).to_contain_text(size)
    page.get_by_role("heading", name="The ranked book").click()
    page.locator("a.why").first.click()
    expect_text(page, "Paragraph 5.4")


def test_the_history_has_a_ported_account_an_overdue_replenishment_and_a_recovery(page):
    sign_in_as(page, "Manager")
    page.goto("/ledger/owed/")
    expect(page.get_by_role("row", name="Willow Derivatives").first).to_contain_text(
        re.compile("overdue", re.I)
    )
    page.goto("/defaults/")
    page.get_by_role("link", name="Larch Commodities").first.click()
    expect_text(page, "First dividend from the estate")
    page.goto("/defaults/")
    page.get_by_role("link", name="Hawthorn Futures").first.click()
    page.get_by_role("link", name="Accounts", exact=True).first.click()
    expect(page.get_by_role("row", name="Plover Pension Fund").first).to_contain_text(
        re.compile("ported", re.I)
    )


def test_the_history_reaches_the_members_funds_and_holds_a_drill(page):
    for auction in ("Blackthorn Securities, auction 1", "Larch Commodities, auction 1"):
        sign_in_as(page, "Auditor")
        press(page, auction)
        press(page, "Result")
        paid = page.locator(".stats div", has_text="Members and direct customers pay")
        expect(paid).to_contain_text(re.compile(r"USD\s[1-9]"))
    sign_in_as(page, "Manager")
    press(page, "Drills")
    page.get_by_role("link", name="Report on").click()
    expect_text(page, "A robot (mistaken)")
