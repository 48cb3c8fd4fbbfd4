"""Lots built from a file in Chromium, with each page checked for accessibility on the way."""

from decimal import Decimal

from playwright.sync_api import expect

from auctions.portfolio.actions import imports
from dmsite.runtime import scheduler
from tests.auctions.portfolio_factories import PortfolioHouse, generate_positions_csv
from tests.browser.helpers import check_page, press
from tests.browser.sessions import sign_in_browser


def upload(page, text):
    page.get_by_label("A CSV or XLSX file").set_input_files(
        {"name": "positions.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    press(page, "Show the preview")


def test_lots_are_built_from_a_file(page, live_server, monkeypatch):
    monkeypatch.setattr(imports, "LARGE_BYTES", 1000)
    house = PortfolioHouse(book="")
    sign_in_browser(page, live_server, house.manager)
    page.goto(house.url("positions"))
    press(page, "Import a file")
    check_page(page, "Import positions")
    upload(page, generate_positions_csv(42))
    check_page(page, "Import in progress")
    scheduler.run_due_jobs(slow=True)
    page.get_by_role("heading", name="Preview of the import").wait_for()
    check_page(page, "Preview of the import")
    press(page, "Import all of this")
    expect(page.get_by_role("progressbar")).to_be_visible()
    scheduler.run_due_jobs(slow=True)
    page.get_by_text("42 added").wait_for()
    check_page(page, "Positions")

    press(page, "Build lots")
    press(page, "Propose lots")
    check_page(page, "Proposed lots")
    press(page, "Make these lots")
    press(page, "Slice lot 3")
    press(page, "Slice the lot")
    page.get_by_label("Tick BRN-2701").check()
    press(page, "Excuse members from them…")
    page.get_by_label(house.party("C").name).check()
    page.get_by_label("Why they are excused").fill("It does not clear oil.")
    page.get_by_label("The new lot's description").fill("Brent")
    check_page(page, "A lot from which some members are excused")
    press(page, "Make the lot, and excuse them")

    press(page, "Confirm margins and marks")
    page.get_by_label("USD for one EUR").fill("1.1")
    page.get_by_label("USD for one GBP").fill("1.3")
    press(page, "Work out the suggestions")
    page.get_by_label("The margin of lot 1").fill("20,000,000")
    check_page(page, "Confirm the margins and marks")
    press(page, "Confirm the ticked lots")
    expect(page.get_by_text("every margin is confirmed")).to_be_visible()

    page.get_by_label("Tick TTF-2720").check()
    press(page, "Move…")
    page.get_by_label("Move them to").select_option(label="No lot (unassigned)")
    press(page, "Move them")
    expect(page.get_by_text("1 offset set is broken")).to_be_visible()
    expect(page.get_by_text("Changed since confirmed")).to_have_count(1)
    check_page(page, "Lot builder")
    made = {lot.name: lot.positions.count() for lot in house.auction.lots.all()}
    assert made == {"energy": 9, "equities": 2, "rates (1 of 2)": 20, "rates (2 of 2)": 20, "Brent": 10}
    assert (house.lot("1").margin, house.lot("2").fx) == (20_000_000, Decimal("1.3"))


def test_a_position_is_added_and_sold_and_contracts_are_withdrawn(page, live_server):
    house = PortfolioHouse(rulebook="iceu-2020")
    house.build()
    house.confirm().announce()
    sign_in_browser(page, live_server, house.manager)
    page.goto(house.url("add_position"))
    page.get_by_label("Contract", exact=True).fill("GOLD-DEC")
    page.get_by_label("Quantity").fill("-25")
    check_page(page, "Add a position")
    press(page, "Save")
    page.get_by_label("Tick GOLD-DEC").check()
    press(page, "Record a direct sale…")
    page.get_by_label("To whom, and how").fill("Birch Bank, by phone")
    page.get_by_label("The clearing house pays").check()
    page.get_by_label("Amount").fill("12,000")
    check_page(page, "Record a direct sale")
    press(page, "Record the sale")
    expect(page.get_by_text("The sale is recorded")).to_be_visible()

    page.goto(house.auction_url("withdraw_contracts", house.lot().pk))
    page.get_by_label("Tick GAS-MAR").check()
    check_page(page, "Withdraw contracts")
    press(page, "Continue")
    page.get_by_label("Contracts of GAS-MAR").fill("100")
    page.get_by_label("Reason").fill("They have expired.")
    for excuse in page.get_by_label("not practicable").all():
        excuse.fill("Nobody could be reached.")
    check_page(page, "Withdraw contracts from lot 1")
    press(page, "Withdraw them, and tell everyone")
    expect(page.get_by_text("Every participant has been told")).to_be_visible()
    assert house.parts("GAS-MAR") == [(200, 600000), (100, 300000)]


def test_a_rate_is_kept_without_pressing_its_own_button(page, live_server):
    house = PortfolioHouse()
    house.build()
    sign_in_browser(page, live_server, house.manager)
    page.goto(house.auction_url("value_lots"))
    page.get_by_label("USD for one EUR").fill("1.1")
    press(page, "Confirm the ticked lots")
    page.get_by_text("margins and marks are confirmed").wait_for()
    assert house.lot("1").rates == {"EUR": "1.1"}
