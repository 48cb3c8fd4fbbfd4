"""A customer account is offered, accepted and sent to the clearing system, by clicking alone."""

from datetime import timedelta

from dmsite.db import clock
from tests.auctions.account_factories import AccountsHouse
from tests.auctions.console_client import typed_time
from tests.browser.helpers import check_page, expect_text, fill, press
from tests.browser.sessions import sign_in_browser


def test_an_account_is_ported_and_the_mixed_lot_is_weighed_again(page, live_server):
    house = AccountsHouse().mix()
    sign_in_browser(page, live_server, house.manager).goto(house.default.get_absolute_url())
    press(page, "Accounts")
    press(page, "Offer Osprey to a member…")
    page.get_by_label("The member that would take it").select_option(label="Bank A")
    fill(page, {"It must accept before": typed_time(clock.now() + timedelta(hours=2))})
    press(page, "Make the offer")
    expect_text(page, "The offer is made")
    accounts = page.url

    sign_in_browser(page, live_server, house.traders["A"]).goto("/")
    page.get_by_role("link", name="See the offer").click()
    check_page(page, "An offer to take over a customer account")
    press(page, "Accept…")
    press(page, "Accept the account")
    expect_text(page, "The account is ported to your firm")

    sign_in_browser(page, live_server, house.manager).goto(accounts)
    check_page(page, "Porting offers")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert ",position,USD,,C-OSP,SOFR," in download.value.path().read_text()
    press(page, "Auction 1, lot 1")
    check_page(page, "Weights of the accounts")
    press(page, "Confirm the weights")
    expect_text(page, "House account: 6,000,000; Kestrel: 1,000,000")
