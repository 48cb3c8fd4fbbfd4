"""A default under ICC's terms, from its declaration to its conclusion, by clicking alone.

A, B and C have funds of 40m, 20m and 20m, so their requirements are 50%, 25% and 25%. The first layers hold 30m.

Auction 1. The bids are 50% at −10m, 30% at −12m and 25% at −30m. The clearing house sells 80%, at −12m, for 9.6m. With 44m of
other losses that is 53.6m, and 23.6m reaches the funds. The price for 100% would have been −30m, so all are senior,
and they pay 11.8m, 5.9m and 5.9m.

Auction 2. A and B won more than their requirements, which pass to C: 100%. The lot's margin is 2m. A wins it at −2.4m.
C's −6m is below −2.4m − 1.5 × 2m, so C is subordinate and pays the 2.4m alone. It has 11.7m left.
"""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from auctions.models import Auction
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import Role
from tests.browser.helpers import check_page, expect_text, fill, press
from tests.browser.sessions import sign_in_browser
from tests.members import factories
from waterfall.models import Award


class Story:
    def __init__(self, page, server):
        self.page, self.server = page, server
        self.manager, self.approver, self.adviser = (
            factories.person(),
            factories.person(),
            factories.person(Role.COMMITTEE),
        )
        funds = {"A": 40_000_000, "B": 20_000_000, "C": 20_000_000}
        self.traders = {
            code: factories.person(Role.TRADER, factories.member(code, fund)) for code, fund in funds.items()
        }
        factories.member("F", name="Failed Bank")

    @property
    def auction(self):
        return Auction.objects.last()

    def be(self, person, address="/"):
        sign_in_browser(self.page, self.server, self.traders.get(person, person)).goto(address)

    def wait_for(self, deadline):
        clock.move_to(getattr(self.auction, deadline) + timedelta(seconds=1))
        scheduler.run_due_jobs()

    def undertake(self):
        self.page.get_by_role("checkbox").check()
        press(self.page, "Accept and continue")

    def bid(self, size, cash):
        page = self.page
        fill(page, {"Size": size, "Cash": cash})
        page.get_by_label("Pay or Receive").select_option("receive")
        page.get_by_label("Cash").press("Enter")
        expect_text(page, f"You receive USD {cash}.00 for {size}% of lot 1")
        press(page, "Submit this bid")
        expect(page.get_by_role("heading", name="Receipt").first).to_be_visible()

    def release(self):
        expect_text(self.page, "Another manager must release it")
        self.be(self.approver)
        self.page.get_by_role("link", name="Review the proposal").click()
        press(self.page, "Release…")
        press(self.page, "Release the result")
        expect_text(self.page, "The result is released")

    def row(self, text):
        return self.page.get_by_role("row").filter(has_text=text).first


@pytest.fixture
def story(page, live_server):
    return Story(page, live_server)


def test_a_default_from_declaration_to_conclusion(story):
    declare_and_draft(story)
    consult_and_announce(story)
    bid_in_the_first_auction(story)
    sell_part(story)
    read_the_result(story)
    sell_the_rest(story)
    conclude(story)
    awards = [
        (each.lot.auction.number, each.bidder.code, each.quantities, each.payment)
        for each in Award.objects.all()
    ]
    assert awards == [
        (1, "A", [500, -150], -6_000_000),
        (1, "B", [300, -90], -3_600_000),
        (2, "A", [200, -60], -2_400_000),
    ]


def declare_and_draft(story):
    page = story.page
    story.be(story.manager)
    press(page, "Register")
    press(page, "Resources")
    press(page, "Change USD")
    fill(page, {"Initial contribution": "5 000 000", "Reason": "As the board has set it."})
    press(page, "Save the resources")
    check_page(page, "The clearing house's resources")
    press(page, "Home")
    press(page, "Declare a default")
    page.get_by_label("The member in default").select_option(label="Failed Bank")
    page.get_by_label("Rulebook").select_option("icc-2023")
    layers = {
        "The defaulter's guaranty": "5,000,000",
        "Grounds": "It missed a margin call.",
        "Who authorised it": "The board",
        "Other losses": "44000000",
    }
    fill(page, layers | {"The defaulter's margin": "twenty million"})
    press(page, "Propose the declaration")
    expect(page.get_by_label("The defaulter's margin")).to_have_attribute("aria-invalid", "true")
    check_page(page, "Declare a default")
    fill(page, {"The defaulter's margin": "$20,000,000"})
    press(page, "Propose the declaration")
    expect_text(page, "It awaits another manager")
    story.be(story.approver)
    page.get_by_role("link", name="Review").click()
    press(page, "Approve…")
    check_page(page, "Declare Failed Bank in default")
    press(page, "Declare the default")
    expect_text(page, "The default is declared")
    story.be(story.manager, page.url)

    press(page, "Draft an auction")
    check_page(page, "Before you announce")
    press(page, "Lots")
    press(page, "Add a lot")
    fill(page, {"Description": "Credit indices", "Margin": "10,000,000"})
    press(page, "Add the lot")
    press(page, "Move some into it")
    page.get_by_role("link", name="Add a position").first.click()
    for contract, quantity, button in (("IG-5Y", "1,000", "Save and add another"), ("HY-5Y", "-300", "Save")):
        fill(page, {"Contract": contract, "Quantity": quantity})
        page.get_by_role("combobox", name="Lot").select_option(index=1)
        press(page, button)
    expect(story.row("HY-5Y")).to_be_visible()


def consult_and_announce(story):
    page = story.page
    page.goto(story.auction.get_absolute_url())
    press(page, "Parties")
    expect(story.row("Bank A")).to_contain_text("50.0000%")
    press(page, "Overview")
    press(page, "Set the times")
    press(page, "Save the times")
    press(page, "Ask the committee")
    fill(page, {"Question": "Is one lot right?"})
    press(page, "Send the question")

    story.be(story.adviser)
    page.get_by_role("link", name="Advise").click()
    check_page(page, "Before you see the lots")
    story.undertake()
    page.get_by_label("I agree").check()
    press(page, "Record my advice")
    expect_text(page, "Agrees")

    story.be(story.manager, story.auction.get_absolute_url())
    press(page, "Review and announce")
    check_page(page, "Announce the auction")
    press(page, "Announce")
    expect_text(page, "The auction is announced")


def bid_in_the_first_auction(story):
    page = story.page
    story.wait_for("opens_at")
    for code, size, cash in (("A", "50", "5,000,000"), ("B", "30", "3,600,000"), ("C", "25", "7,500,000")):
        story.be(code)
        page.get_by_role("link", name="Enter bids").click()
        story.undertake()
        story.bid(size, cash)
    story.be(story.manager, story.auction.get_absolute_url())
    expect_text(page, "3 of 3")
    expect(page.locator("main")).not_to_contain_text("000,000")


def sell_part(story):
    page = story.page
    story.wait_for("closes_at")
    story.be(story.manager)
    page.get_by_role("link", name="Open the desk").click()
    expect_text(page, "USD 74,000,000.00")
    fill(page, {"Part to sell": "80"})
    press(page, "Try this fill")
    expect_text(page, "USD 53,600,000.00")
    press(page, "Propose…")
    for field in page.locator("textarea[required]").all():
        field.fill("The last fifth is too dear, and there is no time to ask.")
    press(page, "Propose this result")
    story.release()


def read_the_result(story):
    page = story.page
    story.be("A", "/inbox/")
    press(page, "You have won: your new contracts")
    expect_text(page, "Bank A receives USD 6,000,000.00")
    expect_text(page, "Long 500 IG-5Y")
    story.be("C", story.auction.get_absolute_url())
    press(page, "Your result")
    expect_text(page, "USD 5,900,000.00")
    expect(page.locator("main")).not_to_contain_text("Bank A")
    story.be(story.adviser)
    press(page, "Failed Bank, auction 1")
    expect_text(page, "USD 23,600,000.00")
    expect(page.locator("main")).not_to_contain_text("Bank A")


def sell_the_rest(story):
    page = story.page
    story.be(story.manager, story.auction.default.get_absolute_url())
    check_page(page, "Default of Failed Bank")
    press(page, "Start a second auction")
    press(page, "Set the times")
    press(page, "Save the times")
    press(page, "Review and announce")
    fill(page, {"Why it is not practicable": "It is the middle of their night."})
    press(page, "Announce")
    press(page, "Parties")
    expect(story.row("Bank C")).to_contain_text("100.0000%")
    story.wait_for("opens_at")
    for code, cash in (("A", "2,400,000"), ("C", "6,000,000")):
        story.be(code)
        page.get_by_role("link", name="Enter bids").click()
        story.bid("100", cash)
    story.wait_for("closes_at")
    story.be(story.manager)
    page.get_by_role("link", name="Open the desk").click()
    press(page, "Propose…")
    press(page, "Propose this result")
    story.release()


def conclude(story):
    page = story.page
    story.be(story.manager, story.auction.default.get_absolute_url())
    press(page, "conclude the default")
    press(page, "Propose to conclude")
    story.be(story.approver, story.auction.default.get_absolute_url())
    press(page, "Review it")
    press(page, "Conclude the default")
    expect_text(page, "The default is concluded")
    story.be(story.adviser, story.auction.default.get_absolute_url())
    expect_text(page, "USD 56,000,000.00")
    members_left = page.locator("section", has=page.get_by_role("heading", name="What each member has left"))
    for name, left in (("Bank A", "28,200,000.00"), ("Bank B", "14,100,000.00"), ("Bank C", "11,700,000.00")):
        expect(members_left.get_by_role("row").filter(has_text=name)).to_contain_text(left)
