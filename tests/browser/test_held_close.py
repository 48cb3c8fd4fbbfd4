"""Two managers end a held close, in Chromium."""

from dmsite.db import clock
from tests.auctions.closing.factories import OUTAGE, hold, two_bidders
from tests.auctions.console_client import url_for
from tests.browser.helpers import check_page, expect_text, fill, press
from tests.browser.sessions import sign_in_browser


def test_two_managers_go_ahead_and_the_desk_opens(page, live_server):
    house = hold(two_bidders())
    sign_in_browser(page, live_server, house.manager)
    page.goto(url_for("auction", house.auction))
    press(page, "Decide")
    check_page(page, "The close is held")
    press(page, "Reopen bidding for everyone")
    check_page(page, "Reopen bidding for everyone")
    press(page, "Cancel")
    press(page, "Go ahead with the bids as they are")
    fill(page, {"Reason": OUTAGE})
    page.get_by_label(str(house.party("D")), exact=True).check()
    check_page(page, "Go ahead with the bids as they are")
    press(page, "Propose it to a second manager")
    expect_text(page, "A second manager must approve it")

    sign_in_browser(page, live_server, house.approver)
    page.goto(url_for("close", house.auction))
    press(page, "Review the proposal")
    page.get_by_label("Approve, and tell everyone").check()
    check_page(page, "Review the proposal for the held close")
    press(page, "Send the answer")
    expect_text(page, "The bids are still sealed")
    house.at(clock.now())
    expect_text(page, "Nothing is holding the close")
    assert house.requirements() == {"A": 25, "B": 25}
