"""The bid portal in a real browser."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse
from openpyxl import load_workbook
from playwright.sync_api import expect

from auctions.bidding.actions import manual_entries
from auctions.parties.actions import terms
from auctions.setup.actions import lifecycle
from dmsite.db import clock
from members.models import Firm
from tests.auctions.factories import NO_COMMITTEE, House, bid
from tests.auctions.portal_client import stored_bids
from tests.browser.helpers import check_page, press
from tests.browser.sessions import sign_in_browser


@pytest.fixture
def browse(new_page, live_server):
    """Opens one of the auction's pages as someone."""

    def browse(house, person, name, *args, **options):
        page = sign_in_browser(new_page(**options), live_server, house.traders.get(person, person))
        page.goto(reverse(name, args=[house.auction.pk, *args]))
        return page

    return browse


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("(element) => element === document.activeElement"):
            return
    raise AssertionError("The keyboard does not reach it.")


def type_bid(page, size, direction, cash):
    for text in (size, direction):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    page.keyboard.type(cash)


def test_a_trader_bids_by_keyboard_alone_at_a_phones_width(browse):
    house = House(members="ABCD", lot_count=2)
    house.specify(name="European indices", discloses_margin=True, min_size=Decimal(5)).open()
    page = browse(house, "A", "bid_form", viewport={"width": 375, "height": 700})
    lot = page.get_by_role("region", name="Lot 1")
    tab_to(page, lot.get_by_label("Size"))
    type_bid(page, "15", "R", "1,500")

    # The figures arrive in the middle of a number, and typing goes on where it was.
    expect(lot.get_by_text("You receive USD 10,000.00")).to_be_visible()
    page.keyboard.type(",000")
    expect(lot.get_by_text("You receive USD 10,000,000.00")).to_be_visible()
    expect(lot.get_by_text("Short by 10%")).to_be_visible()
    expect(lot.get_by_label("Cash")).to_be_focused()

    for typed in (("99", "P", "1"), ("20", "R", "3000000")):
        tab_to(page, lot.get_by_role("button", name="Add a bid"))
        page.keyboard.press("Enter")
        type_bid(page, *typed)
    tab_to(page, lot.get_by_role("button", name="Remove bid 2"))
    page.keyboard.press("Enter")
    expect(lot.get_by_label("Size").last).to_be_focused()
    # Up to 25%: (15 × −10m + 10 × −15m) / 25 = −12m, and half the margin of 10m above that is −7m.
    expect(lot.get_by_text("clears below USD −7,000,000.00")).to_be_visible()
    expect(lot.get_by_role("img", name="Your bid curve").locator(".mark-symbol path")).to_have_count(
        2, timeout=30_000
    )
    check_page(page, "Enter bids")

    page.set_viewport_size({"width": 375, "height": 700})
    page.keyboard.press("Enter")
    expect(page.get_by_text("You receive USD 3,000,000.00 for 20% of lot 1")).to_be_visible()
    check_page(page, "Review your 2 bids")
    page.set_viewport_size({"width": 375, "height": 700})
    tab_to(page, page.get_by_role("button", name="Submit, and fall short"))
    page.keyboard.press("Enter")
    check_page(page, "Receipt")
    sent = [(each["size"], each["cash"]) for each in stored_bids(house, "A")]
    assert sent == [("15", "-1500000"), ("20", "-3000000")]

    press(page, "Your bids")
    page.locator(".curve").scroll_into_view_if_needed()
    expect(page.get_by_role("img", name="Your bid curve")).to_be_visible(timeout=30_000)
    check_page(page, "Bids in force")


def test_errors_and_an_overtaken_form_lose_nothing_without_javascript(browse):
    house = House(members="ABCD").open()
    page = browse(house, "A", "bid_form", java_script_enabled=False)
    page.get_by_label("Size").fill("10")
    page.get_by_label("Cash").fill("5")
    page.get_by_role("button", name="Add a bid").click()
    expect(page.get_by_label("Size").last).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_label("Pay or Receive").first).to_have_accessible_description("Choose Pay or Receive.")
    page.get_by_label("Pay or Receive").first.select_option("Pay")
    press(page, "Review bids")
    house.submit("A", bid(1, 50, -800))
    press(page, "Submit, and fall short")
    press(page, "Submit mine in their place")
    expect(page.get_by_text("The clearing house received your 1 bid")).to_be_visible()
    assert [each["cash"] for each in stored_bids(house, "A")] == ["5"]


def test_the_back_button_a_lost_connection_and_an_ended_session_lose_nothing(browse):
    house = House(members="ABCD").open()
    page = browse(house, "A", "bid_form")
    page.get_by_role("button", name="Add a bid").click()
    type_bid(page, "25", "P", "7")
    page.context.set_offline(True)
    press(page, "Review bids")
    expect(page.get_by_text("The server is not answering")).to_be_visible()
    page.context.set_offline(False)
    press(page, "Review bids")
    expect(page.get_by_role("heading", name="Review your 1 bid")).to_be_focused()
    page.evaluate("history.back()")
    expect(page.get_by_label("Cash")).to_have_value("7")

    # The header's next poll finds the session gone.
    Session.objects.all().delete()
    expect(page.get_by_text("You are signed out")).to_be_visible(timeout=15_000)
    expect(page.get_by_label("Cash")).to_have_value("7")
    press(page, "Review bids")
    expect(page.get_by_role("button", name="Send it again")).to_be_visible()
    assert page.locator("[name=cash-2]").input_value() == "7"


def test_a_downloaded_bid_form_is_filled_in_and_uploaded(browse, tmp_path):
    house = House(members="ABCD").open()
    house.submit("A", bid(1, "33.3333", "-1000000.07"))
    page = browse(house, "A", "upload_bids")
    with page.expect_download() as download:
        press(page, "Download the Excel bid form")
    download.value.save_as(path := tmp_path / "form.xlsx")
    workbook = load_workbook(path)
    top = next(cell.row for cell in workbook.active["A"] if cell.value == "Lot")

    def upload(*cells):
        for column, value in enumerate(cells, 1):
            workbook.active.cell(top + 2, column, value)
        workbook.save(path)
        page.get_by_label("A CSV or XLSX file").set_input_files(path)
        press(page, "Read the bids")

    upload("1", 25, 3_000_000)
    expect(page.get_by_role("row", name="Pay or Receive is missing")).to_contain_text(f"D{top + 2}")
    check_page(page, "Upload bids")
    upload("1", 25, 3_000_000, "Pay")
    expect(page.get_by_text("You pay USD 3,000,000.00 for 25% of lot 1")).to_be_visible()
    page.get_by_role("button", name="Submit these bids").dblclick()
    expect(page.get_by_text("The clearing house received your 2 bids")).to_be_visible()
    assert [each.get("price") or each["cash"] for each in stored_bids(house, "A")] == [
        "-1000000.07",
        "3000000",
    ]
    assert house.party("A").submissions.count() == 2


def test_the_countdown_is_right_whatever_the_browsers_clock_and_zone(browse):
    house = House().open()
    page = browse(house, "A", "bid_form", timezone_id="Pacific/Kiritimati")
    page.clock.set_system_time(datetime(2001, 1, 1, tzinfo=UTC))
    page.reload()
    assert page.evaluate("new Date().getFullYear()") == 2001
    expect(page.locator(".clock")).to_contain_text(clock.format_time(house.auction.closes_at))

    def expect_time_left(hours_and_tens):
        expect(page.get_by_role("timer")).to_contain_text(hours_and_tens, timeout=15_000)
        expect(page.locator("[data-time-left]")).to_contain_text(hours_and_tens)

    # Bidding has just opened, for two hours.
    expect_time_left("1:59:")
    page.get_by_label("Cash").fill("12")
    until = house.auction.closes_at + timedelta(hours=1)
    lifecycle.postpone_close(
        house.auction, by=house.manager, until=until, reason="An error", not_practicable=NO_COMMITTEE
    )
    expect_time_left("2:59:")
    expect(page.get_by_label("Cash")).to_have_value("12")


def test_the_other_pages_are_accessible(browse):
    house = House("iceu-2020", members="ABCD", lot_count=2)
    Firm.objects.filter(code__in="AB").update(affiliate_group="G")
    house.announce().invite("X", "A")
    terms.offer_transfer(house.party("B"), by=house.traders["B"], taker=house.party("A"))
    check_page(browse(house, "X", "auction"), "Before your firm can bid")
    page = browse(house, "A", "auction")
    check_page(page, "Your requirements")
    press(page, "ask to be excused")
    page.get_by_label("Lot").first.select_option("Lot 2")
    page.get_by_label("break the law").check()
    page.get_by_label("Why it applies").fill("Our licence does not cover it.")
    check_page(page, "Ask to be excused")
    press(page, "Send the request")
    check_page(page, "Excusal")
    press(page, "Insider list")
    check_page(page, "Insider list")
    check_page(browse(house, "A", "own_requirement", house.lot().pk), "Your requirement on lot 1")

    page = browse(house.open(), "A", "bid_form")
    page.get_by_label("Size").first.fill("25")
    page.get_by_label("Cash").first.fill("3 million")
    press(page, "Review bids")
    expect(page.get_by_label("Pay or Receive").first).to_be_focused()
    check_page(page, "Lot 1")
    page.get_by_role("button", name="Add a bid on lot 2").click()
    type_bid(page, "10", "P", "3")
    expect(page.get_by_text("You pay USD 30.00").first).to_be_visible()

    house.usual_bids().close()
    check_page(browse(house, "A", "report_mistake"), "Report a mistake")
    check_page(browse(house, house.manager, "enter_for_firm", house.party("D").pk), "Enter bids for")
    sent = {"by": house.manager, "received_at": house.auction.opens_at, "channel": "By e-mail"}
    entry = manual_entries.enter_for_firm(house.party("D"), [bid(1, 25, -9_000_000)], **sent)
    check_page(browse(house, house.approver, "manual_entry", entry.pk), "Bids entered for")


def test_a_trader_who_waits_on_the_home_page_sees_the_announcement(new_page, live_server):
    house = House()
    page = sign_in_browser(new_page(), live_server, house.traders["A"])
    page.clock.install()
    page.goto(reverse("home"))
    expect(page.get_by_text("Nothing needs your attention")).to_be_visible()
    house.announce()
    page.clock.fast_forward(10_000)
    page.get_by_text("Read the lots, and check your requirement.").wait_for()
