"""The mapping step in Chromium, checked for accessibility on the way."""

from tests.auctions.portfolio_factories import PortfolioHouse
from tests.browser.helpers import check_page, expect_text, fill, press
from tests.browser.sessions import sign_in_browser

FILE = "Positions in thousands\n\ncontract,Account,Side,quantity,Zweig\nX,H,Buy,5,north\nY,C-1,Sell,7,south\n"


def test_a_file_is_settled_on_the_page_and_only_what_was_previewed_is_imported(page, live_server):
    house = PortfolioHouse(book="")
    sign_in_browser(page, live_server, house.manager).goto(house.url("import_positions"))
    fill(page, {"Or cells pasted": FILE})
    press(page, "Show the preview")
    fill(page, {"Currency for every row": "CHF"})
    page.get_by_label("Currency for every row").press("Enter")
    expect_text(page, "gives figures in another unit")
    check_page(page, "Columns")
    page.locator("[name=answer-0][value='1000']").check()
    fill(page, {"Save this mapping as": "Zurich"})
    press(page, "Save the mapping")
    expect_text(page, "is read as the saved mapping Zurich says")
    check_page(page, "What would change")

    page.get_by_role("combobox", name="Zweig").select_option("term")
    press(page, "Import all of this")
    expect_text(page, "Nothing was imported, because you changed how the file is read")
    assert not house.default.positions.exists()
    press(page, "Import all of this")
    expect_text(page, "2 added")
    assert list(house.default.positions.values_list("quantity", "currency", "terms")) == [
        (5000, "CHF", {"Zweig": "north"}),
        (-7000, "CHF", {"Zweig": "south"}),
    ]
