import sqlite3
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from auctions.files import positions_table
from auctions.portfolio.actions import imports, lot_builder, positions
from dmsite.conf import limits
from dmsite.errors import Refused
from dmsite.runtime import scheduler
from dmsite.sheets.writing import to_csv
from tests.auctions.factories import bid
from tests.auctions.portfolio_factories import HEADINGS, POSITIONS_CSV, PortfolioHouse, generate_positions_csv
from tests.dmsite.mapping_page import correct
from tests.members.helpers import page_text

SHORT = "contract,quantity,currency,margin,mark\n"


@pytest.fixture
def house(db):
    return PortfolioHouse()


def cut_up(house):
    house.build()
    lot_builder.slice_lot(house.lot("1"), by=house.manager, parts=3)
    positions.split_off(house.default, house.rows("SOFR-SEP"), by=house.manager, lot=None, contracts=1000)
    sold = house.rows("SOFR-SEP").filter(lot=None)
    positions.sell_directly(house.default, sold, by=house.manager, description="By phone", amount=Decimal(1))


def upload(house, console, text):
    file = SimpleUploadedFile("book.csv", text.encode())
    return console.post(house.url("import_positions"), {"file": file}).url


def test_further_columns_are_kept(house):
    row = house.rows("CRUDE-OPT").values("quantity", "margin", "mark", "hedge", "offset_set", "extras").get()
    assert list(row.values()) == [-50, 100000, 2, True, "crude", {"Desk": "House"}]


@pytest.mark.parametrize(
    "again", [POSITIONS_CSV, HEADINGS + "".join(reversed(POSITIONS_CSV.splitlines(True)[1:]))]
)
def test_the_same_positions_change_nothing_after_slicing_and_a_sale(house, again):
    cut_up(house)
    before = house.everything()
    assert house.take(again).unchanged == 6
    assert house.everything() == before


def test_what_was_auctioned_does_not_come_back(house):
    house.build()
    house.confirm().open().submit("A", bid(1, 100, -1000))
    house.close().release()
    before = house.everything()
    house.take(POSITIONS_CSV)
    house.take(POSITIONS_CSV.replace("Desk", "Desk,Note"))
    assert house.everything() == before
    assert house.parts("CRUDE-MAR") == []


def test_a_contract_may_repeat_in_any_order_or_come_netted(db):
    house = PortfolioHouse(SHORT + "X,100,USD,10,1\nX,-40,USD,4,1\nX,100,USD,12,1\n")
    assert house.take(SHORT + "X,100,USD,12,1\nX,100,USD,10,1\nX,-40,USD,4,1\n").unchanged == 3
    house.take(SHORT + "X,-45,USD,5,1\nX,100,USD,10,1\nX,100,USD,12,1\n")
    assert house.parts("X") == [(100, 10), (-45, 5), (100, 12)]
    house.take(SHORT + "X,155,USD,27,2\n")
    assert house.parts("X") == [(100, 10), (-45, 5), (100, 12)]
    assert {row.mark for row in house.rows("X")} == {2}


def test_a_later_file_is_shared_among_the_parts(house):
    cut_up(house)
    house.take(SHORT + "GAS-MAR,600,USD,1500000,4\nSOFR-SEP,-4000,USD,4000000,96\nBUND-DEC,0,EUR,,\n")
    assert house.parts("GAS-MAR") == [(200, 500000)] * 3
    assert house.parts("SOFR-SEP") == [(-3000, 3000000)]
    assert list(house.rows("SOFR-SEP").values_list("mark", flat=True)) == [96, 97]
    assert house.parts("BUND-DEC") == []
    assert house.rows("GAS-MAR").first().group == "energy"


def test_what_is_announced_is_never_touched(house):
    house.build()
    house.confirm().announce()
    before = house.everything()
    assert len(house.take(SHORT + "GAS-MAR,600,USD,1,4\n").fixed) == 1
    assert house.everything() == before


def test_hedges_and_further_trades_add_to_what_is_there_once(house):
    house.take("contract,quantity,currency,hedge\nGAS-MAR,-100,USD,yes\n")
    for further in (True, True, False):
        house.take("contract,quantity,currency,hedge\nGAS-MAR,-30,USD,yes\n", further=further)
    assert house.parts("GAS-MAR") == [(300, 900000), (-100, None), (-30, None)]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("query", ["", "where=all", "where=movable&q=crude", "where={lot}"])
def test_our_own_export_changes_nothing(house, extension, query):
    house.take('contract,quantity,currency,description,2027,Note\n007,5,JPY,=1+1,-5,"=A1, ""x"""\n')
    cut_up(house)
    address = house.url("positions_download", extension, query=query.format(lot=house.lot("1").pk))
    plan = house.take(house.console().get(address).content)
    assert plan.unchanged
    assert (plan.added, plan.changed, plan.fixed) == ([], [], [])


def test_the_download_of_one_slice_changes_nothing(house):
    cut_up(house)
    assert house.take(to_csv(positions_table(house.lot("1").positions.values()))).unchanged == 4


def test_the_limit_counts_what_is_there(house, monkeypatch):
    monkeypatch.setattr(limits, "POSITIONS", 7)
    cut_up(house)
    with pytest.raises(Refused, match="would make 8 positions"):
        house.take(SHORT + "X,1,USD,,\nY,1,USD,,\n")
    assert house.take(SHORT + "X,1,USD,,\n").added


def test_errors_are_placed_and_nothing_is_imported(house):
    console = house.console()
    address = upload(house, console, SHORT + "X,1,USD,5,1\nY,1.5,USD,5,1\nZ,1,USD,lots,1\n")
    page = console.get(address)
    assert [error["field"][:5] for error in page.context["preview"]["errors"]] == ["Row 3", "Row 4"]
    console.post(address, {"previewed": page.context["token"]})
    assert not house.rows("X")


def test_an_ambiguous_decimal_mark_is_chosen(house):
    console = house.console()
    address = upload(house, console, "contract\tquantity\tcurrency\tmark\nX\t1\tUSD\t1,250\n")
    assert "Which is the decimal mark?" in console.get(address).text
    page = console.get(f"{address}?mark=comma", follow=True)
    console.post(f"{address}?mark=comma", {"previewed": page.context["token"]})
    assert house.rows("X").get().mark == Decimal("1.25")


def test_a_preview_that_is_overtaken_is_shown_again(house):
    console = house.console()
    address = upload(house, console, SHORT + "X,1,USD,5,1\n")
    token = console.get(address).context["token"]
    house.take(SHORT + "X,9,USD,5,1\n")
    assert "Nothing was imported" in console.post(address, {"previewed": token}, follow=True).text
    assert house.parts("X") == [(9, 5)]


def test_a_large_file_goes_through_the_scheduler_once(db):
    house = PortfolioHouse(book="")
    console = house.console()
    address = upload(house, console, generate_positions_csv(1500))
    assert "X-Background" in console.get(address, headers={"HX-Request": "true"}).text
    scheduler.run_due_jobs(slow=True)
    assert console.get(address, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    token = console.get(address).context["token"]
    for _ in range(2):
        console.post(address, {"previewed": token})
    assert not house.default.positions.exists()
    for _ in range(2):
        imports.process_import(house.default.imports.get().pk)
    assert house.default.positions.count() == 1500
    assert "1,500 added" in console.get(address, follow=True).text


@pytest.mark.django_db(transaction=True)
def test_rows_are_staged_while_others_can_still_write():
    house, free = PortfolioHouse(book=""), []

    def after_staging(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        if many:
            free.append(not connection.in_atomic_block)
        if many and connection.vendor == "sqlite":
            other = sqlite3.connect(connection.settings_dict["NAME"], timeout=0)
            other.execute("BEGIN IMMEDIATE")
            other.close()
        return result

    with connection.execute_wrapper(after_staging):
        house.take(POSITIONS_CSV)
    assert free == [True]
    assert house.default.positions.count() == 6


@pytest.mark.parametrize(("contract", "asks"), [("GAS-MAR", True), ("NEW", False)])
def test_the_preview_asks_about_further_trades_only_when_a_row_matches(house, contract, asks):
    console = house.console()
    address = upload(house, console, f"{SHORT}{contract},1,USD,5,1\n")
    assert ("they are further trades" in console.get(address).text) == asks


def previewed(house, text):
    console = house.console()
    return console.get(upload(house, console, text))


def test_control_totals_by_currency_and_account_lead_the_preview(house):
    rows = ["A,H,Buy,10,USD", "B,H,Sell,4,USD", "C,K,Sell,1000,USD", "D,K,Buy,7,EUR"]
    page = page_text(previewed(house, "\n".join(["contract,Account,Side,quantity,currency", *rows])))
    totals = "EUR K 1 7 0 7 USD All accounts 3 10 1,004 −994 USD H 2 10 4 6 USD K 1 0 1,000 −1,000"
    assert page.index(totals) < page.index("Sample values") < page.index("To add")


def test_the_totals_say_that_a_rows_long_and_short_are_netted(house):
    page = page_text(previewed(house, "contract,Long,Short,currency\nX,10,4,USD\nY,0,1,USD\n"))
    assert ("netted first" in page, "USD – 2 6 1 5" in page) == (True, True)


def test_a_missing_currency_and_an_unknown_column_are_settled_on_the_page(house):
    page = previewed(house, "contract,quantity,Zweig\nX,5,north\n")
    assert "Import all of this" not in page_text(page)
    page = correct(page, {"Zweig": "term"}, {"currency": "CHF"})
    correct(page, previewed=page.context["token"])
    assert house.rows("X").values_list("currency", "terms").get() == ("CHF", {"Zweig": "north"})


def test_a_price_waits_for_its_multiplier(house):
    page = previewed(house, "contract,quantity,currency,Settlement Price\nX,5,USD,21.5\n")
    assert "1 question to answer first" in page_text(page)
    correct(page, previewed=page.context["token"])
    assert not house.rows("X")
    page = correct(page, constants={"multiplier": "100"})
    correct(page, previewed=page.context["token"])
    assert house.rows("X").get().mark == 2150


def test_a_correction_that_was_not_previewed_is_not_imported(house):
    page = previewed(house, "contract,quantity,currency,Zweig\nX,5,USD,north\n")
    page = correct(page, {"Zweig": "term"}, previewed=page.context["token"])
    assert "you changed how the file is read" in page_text(page)
    assert not house.rows("X")


def test_a_large_file_is_read_again_with_its_corrections_by_the_scheduler(house, monkeypatch):
    monkeypatch.setattr(imports, "LARGE_BYTES", 1)
    console = house.console()
    address = upload(house, console, "contract,quantity\nX,5\n")
    scheduler.run_due_jobs(slow=True)
    assert "Import in progress" in page_text(correct(console.get(address), constants={"currency": "CHF"}))
    scheduler.run_due_jobs(slow=True)
    page = correct(console.get(address), mapping_name="Swiss", save="")
    assert "is read as the saved mapping Swiss says" in page_text(page)
    correct(page, previewed=page.context["token"])
    scheduler.run_due_jobs(slow=True)
    assert house.rows("X").get().currency == "CHF"


def test_a_preview_stored_by_the_first_release_is_made_again(house):
    page = previewed(house, SHORT + "X,1,USD,5,1\n")
    job = house.default.imports.last()
    del job.preview["summary"], job.preview["totals"]
    job.save()
    assert "USD – 1 1 0 1" in page_text(page.client.get(job.get_absolute_url(), follow=True))
