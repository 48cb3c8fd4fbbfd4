"""A drill from its start to its report, with one firm played by a person and the rest by robots."""

import json

from playwright.sync_api import expect

from auctions.models import Auction
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import Role
from tests.browser.helpers import check_page, press
from tests.browser.sessions import sign_in_browser
from tests.members import factories
from tests.waterfall.drills.factories import small_case

NAMES = ["Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Maple", "Oak", "Pine"]


def test_a_drill_from_start_to_report(page, live_server):
    manager, approver = factories.person(), factories.person()
    firms = [factories.member(name.upper(), name=f"{name} Bank") for name in NAMES]
    trader = factories.person(Role.TRADER, firms[0])
    sign_in_browser(page, live_server, manager).goto("/")
    press(page, "Drills")
    press(page, "Start with the register")
    check_page(page, "Drill with the register")
    page.get_by_label("The member that pretends to default").select_option(label="Pine Bank")
    page.get_by_label("Rulebook").select_option("icc-2023")
    page.get_by_label("The defaulter's margin").fill("40,000,000")
    page.get_by_label("Lots").select_option("1")
    page.get_by_label("Release the result by itself").check()
    press(page, "Start the drill")
    expect(page.get_by_text("This is a rehearsal")).to_be_visible()
    auction = Auction.objects.get()
    scheduler.run_due_jobs(slow=True)

    clock.move_to(auction.opens_at + (auction.closes_at - auction.opens_at) / 3)
    scheduler.run_due_jobs(slow=True)
    sign_in_browser(page, live_server, trader)
    page.goto(f"/auctions/{auction.pk}/bid/")
    page.get_by_label("I will keep in confidence").check()
    press(page, "Accept and continue")
    page.get_by_label("Size (% of lot)").first.fill("20")
    page.get_by_label("Pay or Receive").first.select_option("receive")
    page.get_by_label("Cash for this bid").first.fill("19,000,000")
    press(page, "Review bids")
    press(page, "Submit this bid")
    expect(page.get_by_text("The clearing house received your 1 bid")).to_be_visible()

    clock.move_to(auction.closes_at)
    scheduler.run_due_jobs()
    sign_in_browser(page, live_server, approver).goto("/")
    press(page, "Drills")
    check_page(page, "Drills")
    page.get_by_role("link", name="Report on").click()
    check_page(page, "Drill report")
    expect(page.get_by_text("8 of 9")).to_be_visible()
    expect(page.get_by_role("row", name="Alder Bank")).to_contain_text(
        f"{trader.name} Yes 5 min", use_inner_text=True
    )
    with page.expect_download() as download:
        press(page, "Download the whole report (XLSX)")
    assert download.value.suggested_filename == "Drill report, Pine Bank, auction 1.xlsx"

    page.goto("/drills/past/")
    check_page(page, "Drill with a past auction")
    page.goto("/drills/case/")
    check_page(page, "Drill with a case file")
    case = {"name": "case.json", "mimeType": "application/json", "buffer": json.dumps(small_case()).encode()}
    page.get_by_label("A case file").set_input_files(case)
    press(page, "Start the drill")
    check_page(page, "The drill's tokens")
