"""Exports of other systems, unedited, from the upload to the trade file, by clicking alone.

What the trade file must add up to is worked out here from the portfolio's own cells.
"""

import csv
from collections import Counter
from datetime import timedelta
from pathlib import Path

from django.urls import reverse
from playwright.sync_api import expect

from auctions.models import Auction
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import Firm, Role
from tests.browser.helpers import expect_text, fill, press
from tests.browser.sessions import sign_in_browser
from tests.members import factories

EXPORTS = Path(__file__).parent.parent / "samples" / "exports"


def rows_of(path, skip=0):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()[skip:]))


def test_a_cds_portfolio_is_sold_and_booked_with_its_terms_and_signs(page, live_server):
    terms, held = ["RED Code", "Maturity", "Coupon (bps)"], Counter()
    for row in rows_of(EXPORTS / "cds-portfolio.csv"):
        sign = {"Buy": 1, "Sell": -1}[row["Buy/Sell Protection"]]
        contract = (row["Instrument"], row["Ccy"], *(row[term] for term in terms))
        held[contract] += sign * int(row["Notional"].replace(",", ""))
    default = WholeDefault(page, live_server, "cds-portfolio.csv", secrets=["C-101", "C-102", "H-001"])
    assert default.run(lots_by="Product Type", terms=terms, held=held) == held


def test_futures_and_options_are_sold_and_booked_by_series(page, live_server):
    terms, held = ["Expiry", "Strike", "Put/Call"], Counter()
    for row in rows_of(EXPORTS / "futures-and-options.csv", skip=3)[:-1]:
        contract = (row["Symbol"], row["Ccy"], *(row[term] for term in terms))
        held[contract] += int(row["Long"]) - int(row["Short"])
    assert held.total() == 27_303 - 54_042  # The file's own last line.
    default = WholeDefault(page, live_server, "futures-and-options.csv", secrets=["OMNI", "SEG-7"])
    assert default.run(lots_by="Currency", terms=terms, held=held) == held


class WholeDefault:
    def __init__(self, page, server, portfolio, secrets):
        self.page, self.server, self.portfolio, self.secrets = page, server, portfolio, secrets
        self.manager, self.approver = factories.person(), factories.person()

    def run(self, lots_by, terms, held):
        """What the winners are to book, by contract."""
        self.import_members()
        self.declare()
        self.import_positions(held)
        self.build_lots(lots_by)
        self.announce()
        self.wait_for("opens_at")
        bidders = {
            code: factories.person(Role.TRADER, Firm.objects.get(code=code)) for code in ("CM001", "CM002")
        }
        self.bid(bidders["CM001"], "63.3333", "-1000000", terms)
        self.bid(bidders["CM002"], "50", "-2000000", terms)
        self.wait_for("closes_at")
        self.release()
        trades = self.trade_file()
        assert {row["member_id"] for row in trades} == set(bidders)
        for code, trader in bidders.items():
            self.be(trader, self.auction.get_absolute_url())
            press(self.page, "Your result")
            self.check_no_account(self.page.content())
            assert self.trade_file() == [row for row in trades if row["member_id"] == code]
        self.check_no_account(str(trades))
        booked = Counter()
        for row in trades:
            booked[row["contract"], row["currency"], *(row[term] for term in terms)] += int(row["quantity"])
        return booked

    @property
    def auction(self):
        return Auction.objects.get()

    def be(self, person, address="/"):
        sign_in_browser(self.page, self.server, person).goto(address)

    def wait_for(self, deadline):
        clock.move_to(getattr(self.auction, deadline) + timedelta(seconds=1))
        scheduler.run_due_jobs()

    def check_no_account(self, text):
        assert [secret for secret in self.secrets if secret in text] == []

    def upload(self, name):
        self.page.get_by_label("A CSV or XLSX file").set_input_files(EXPORTS / name)
        press(self.page, "Show the preview")
        expect_text(self.page, "Control totals")

    def import_members(self):
        self.be(self.manager, "/register/members/import/")
        self.upload("members-export.csv")
        funds = [row["GF Requirement (USD)"] for row in rows_of(EXPORTS / "members-export.csv")]
        expect_text(self.page, f"USD {sum(int(fund[:-3].replace(',', '')) for fund in funds):,}.00")
        press(self.page, "Import all of this")
        expect_text(self.page, "30 added")

    def declare(self):
        page = self.page
        page.goto("/")
        press(page, "Declare a default")
        page.get_by_label("The member in default").select_option(label="Holly Securities")
        page.get_by_label("Rulebook").select_option("icc-2023")
        fill(
            page,
            {"The defaulter's margin": "320,000,000", "Grounds": "Unpaid", "Who authorised": "The board"},
        )
        press(page, "Propose the declaration")
        expect_text(page, "It awaits another manager")
        self.be(self.approver, page.url)
        press(page, "Approve…")
        press(page, "Declare the default")
        expect_text(page, "The default is declared")
        self.be(self.manager, page.url)

    def import_positions(self, held):
        page = self.page
        press(page, "Positions")
        press(page, "Import a file")
        self.upload(self.portfolio)
        totals = page.get_by_role("table", name="Control totals")
        for currency in {contract[1] for contract in held}:
            net = sum(quantity for contract, quantity in held.items() if contract[1] == currency)
            row = totals.get_by_role("row").filter(has_text=currency).first
            expect(row.get_by_role("cell").last).to_have_text(f"{net:,}".replace("-", "−"))
        press(page, "Import all of this")
        expect_text(page, f"Imported {self.portfolio}")
        press(page, "say whose positions they are")
        press(page, "Assign labels")
        expect_text(page, "Labels in one account share its margin")
        for label in page.get_by_role("combobox").all():
            label.select_option(label="House account")
        press(page, "Assign them")
        press(page, "Positions")

    def build_lots(self, column):
        page = self.page
        press(page, "Build lots")
        page.locator("select[name=by]").select_option(label=column)
        press(page, "Propose lots")
        press(page, "Make these lots")
        press(page, "Confirm margins and marks")
        for rate in page.get_by_label(" for one ").all():
            rate.fill("1.2")
        for margin in page.get_by_label("The margin of lot").all():
            margin.fill("50,000,000")
        for tick in page.locator("form.valuing").get_by_role("checkbox").all():
            tick.check()
        press(page, "Confirm the ticked lots")
        expect_text(page, "margins and marks are confirmed")

    def announce(self):
        page = self.page
        page.goto(self.auction.get_absolute_url())
        press(page, "Set the times")
        press(page, "Save the times")
        press(page, "Review and announce")
        fill(page, {"Why it is not practicable": "It is the middle of their night."})
        press(page, "Announce")
        expect_text(page, "The auction is announced")

    def bid(self, trader, size, price, terms):
        page, lots = self.page, list(self.auction.lots.all())
        self.be(trader)
        page.get_by_role("link", name="Enter bids").click()
        page.get_by_role("checkbox").check()
        press(page, "Accept and continue")
        form = page.url
        for lot in lots:
            page.goto(reverse("lot", args=[self.auction.pk, lot.pk]))
            download = page.request.get(reverse("lot_download", args=[self.auction.pk, lot.pk, "csv"])).text()
            for shown in (page.content(), download):
                assert [term for term in terms if term not in shown] == []
                self.check_no_account(shown)
        page.goto(form)
        press(page, "upload or paste your bids")
        cells = "Parcel\tWedge\tprice\n" + "".join(f"{lot.code}\t{size}\t{price}\n" for lot in lots)
        fill(page, {"Or cells pasted": cells})
        press(page, "Read the bids")
        page.get_by_role("combobox", name="Parcel").select_option("lot")
        page.get_by_role("combobox", name="Wedge").select_option("size")
        press(page, "Continue with these columns")
        page.locator("button[value=submit]").click()
        expect(page.get_by_role("heading", name="Receipt").first).to_be_visible()

    def release(self):
        page = self.page
        self.be(self.manager)
        page.get_by_role("link", name="Open the desk").click()
        press(page, "Propose…")
        page.get_by_role("button", name="Propose this result").wait_for()
        for field in page.locator("textarea[required]").all():
            field.fill("There is no time to ask.")
        press(page, "Propose this result")
        expect_text(page, "Another manager must release it")
        self.be(self.approver)
        page.get_by_role("link", name="Review the proposal").click()
        press(page, "Release…")
        press(page, "Release the result")
        expect_text(page, "The result is released")

    def trade_file(self):
        link = self.page.locator("a[href*='trades'][href$='.csv']").first
        link.wait_for(state="attached")
        if not link.is_visible():
            self.page.get_by_role("heading", name="Reports and files").click()
        with self.page.expect_download() as download:
            link.click()
        return rows_of(download.value.path())
