"""A file goes from a manager's disk to a trader's, in Chromium."""

from tests.auctions.console_client import url_for
from tests.auctions.factories import House
from tests.browser.helpers import check_page, press
from tests.browser.sessions import sign_in_browser


def attach(page, content):
    press(page, "Attach a file")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "Sensitivities.html", "mimeType": "text/html", "buffer": content}
    )
    page.get_by_label("It names none of").check()


def test_a_trader_downloads_what_the_house_attached(page, live_server):
    house = House()
    lot_page = url_for("lot", house.auction, house.lot())
    sign_in_browser(page, live_server, house.manager)
    page.goto(lot_page)
    attach(page, b"<h1>Old</h1>")
    page.get_by_label("What it is").fill("CS01 by name, at yesterday's close")
    check_page(page, "Attach a file")
    press(page, "Attach the file")
    house.announce()
    attach(page, b"<h1>New</h1>")
    page.get_by_label("Reason").fill("A later close")
    press(page, "Attach it, and tell everyone")

    sign_in_browser(page, live_server, house.traders["A"])
    page.goto(lot_page)
    check_page(page, "Attachments")
    with page.expect_download() as started:
        page.get_by_role("link", name="Sensitivities.html").first.click()
    assert started.value.suggested_filename == "Sensitivities.html"
    assert started.value.path().read_bytes() == b"<h1>New</h1>"
