"""Terms, accounts, sides and whole values: from a file, through the lots, to what a bidder sees."""

import csv
import io
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse

from auctions.models import Position, PositionImport
from auctions.notices.documents import specification_document
from auctions.portfolio.actions import lot_builder, positions
from auctions.portfolio.queries.lot_contents import DraftContents
from auctions.portfolio.queries.positions import unassigned_positions, unsold_positions
from auctions.rules.contracts import contract_key, term_headings, term_order
from auctions.rules.lookalikes import is_account_or_valuation
from auctions.setup.actions import withdrawals
from auctions.setup.queries.checklist import announcement_checks
from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.records import canonical
from tests.api.client import api_client
from tests.auctions.factories import NO_COMMITTEE, bid
from tests.auctions.portfolio_factories import PortfolioHouse, submit_form
from tests.members.factories import sign_in
from tests.waterfall.reports.helpers import pdf_pages

SERIES = "contract,quantity,currency,group,margin,Account,Expiry,Strike,Put/Call\n"
OPTIONS = SERIES + (
    "BRN,500,USD,rates,100,CLIENT-7,2027-03,70,C\n"
    "BRN,-200,USD,rates,100,CLIENT-7,2027-03,100,C\n"
    "BRN,300,USD,rates,100,HOUSE-1,2027-03,70,C\n"
    "BRN,40,USD,rates,100,HOUSE-1,2027-03,,\n"
)
CDS = (
    "Account,Instrument,Ccy,Maturity,Coupon (bps),Buy/Sell Protection,Notional,MTM (USD),IM (USD),Salesman\n"
    "CLIENT-7,Alder Corp,EUR,20-Jun-2031,100,Sell,10000000,-100000.01,300000.01,Quentin\n"
    "HOUSE-1,Alder Corp,EUR,20-Dec-2029,500,Buy,7000000,250.00,90000,Quentin\n"
)
SECRETS = ["CLIENT-7", "HOUSE-1", "Quentin", "100,000.01", "100000.01", "300,000.01", "300000.01"]
pytestmark = pytest.mark.django_db


def held(house):
    return [
        (one.account, one.terms.get("Strike"), one.quantity)
        for one in unsold_positions(house.default).order_by("pk")
    ]


def by_hand(house, lot=None, **fields):
    fields = {"contract": "BRN", "quantity": 10, "currency": "USD"} | fields
    return positions.add_position(house.default, by=house.manager, lot=lot, **fields)


def cds_on_offer():
    house = PortfolioHouse(CDS).pool()
    house.build("currency")
    house.specify(margin=Decimal(10**6), group="rates", fx=Decimal("1.1"))
    return house.announce()


def test_identity_ignores_the_order_of_terms_and_the_case_of_headings():
    key = contract_key("BRN", "USD", {"Expiry": "2027-03", "Strike": "70"})
    assert key == contract_key("BRN", "USD", {"STRIKE": "70", "expiry": "2027-03", "Put/Call": ""})
    assert key != contract_key("BRN", "USD", {"Expiry": "70", "Strike": "2027-03"})


def test_headings_keep_the_files_order_when_the_first_row_lacks_some():
    assert term_headings([["Expiry", "Size"], ["Expiry", "Strike", "Right", "Size"], ["ISIN"]]) == [
        "Expiry", "Strike", "Right", "Size", "ISIN",
    ]  # fmt: skip


def test_terms_sort_as_numbers_and_dates():
    texts = ["-5", "70", "100", "1,000.5", "20-Dec-2029", "20-Jun-2031", "20-Dec-2031", "call", "Put", ""]
    assert sorted(texts[5:] + texts[4::-1], key=term_order) == texts


def test_the_order_of_terms_survives_the_database():
    terms = {"Strike price": "70", "到期": "3月", "A": 'say "x"'}
    stored = Position.objects.get(pk=by_hand(PortfolioHouse(book=""), terms=terms).pk)
    assert list(stored.terms.items()) == list(terms.items())


def test_neither_a_new_series_nor_another_account_overwrites_a_position():
    house = PortfolioHouse(OPTIONS)
    before = held(house)
    house.take(
        SERIES + "BRN,500,USD,rates,100,CLIENT-7,2027-03,75,C\nBRN,-200,USD,rates,1,OTHER,2027-03,100,C\n"
    )
    assert held(house) == [*before, ("CLIENT-7", "75", 500), ("OTHER", "100", -200)]


def test_a_row_restates_its_own_series_and_account():
    house = PortfolioHouse(OPTIONS)
    house.take(SERIES + "BRN,500,USD,rates,100,HOUSE-1,2027-03,70,C\n")
    assert [quantity for *_, quantity in held(house)] == [500, -200, 500, 40]


def test_a_file_of_futures_leaves_the_options_alone():
    house = PortfolioHouse(OPTIONS)
    house.take("contract,quantity,currency,Account,Expiry\nBRN,45,USD,HOUSE-1,2027-03\n")
    assert [quantity for *_, quantity in held(house)] == [500, -200, 300, 45]


def test_a_change_that_names_no_account_is_refused_where_several_hold_the_contract():
    house, headings = PortfolioHouse(OPTIONS), "contract,quantity,currency,Expiry,Strike,Put/Call\n"
    assert house.take(headings + "BRN,800,USD,2027-03,70,C\n").unchanged == 1
    with pytest.raises(Refused, match="Several accounts hold BRN"):
        house.take(headings + "BRN,900,USD,2027-03,70,C\n")


def test_a_file_that_has_lost_its_terms_is_warned_of():
    house = PortfolioHouse(OPTIONS)
    house.take("contract,quantity,currency\nBRN,500,USD\n")
    assert "they would count twice" in " ".join(house.default.imports.last().preview["warnings"])


def as_the_release_stored(house):
    """It kept every further column as private text."""
    rows, extras = [], []
    for line in csv.DictReader(io.StringIO(OPTIONS)):
        rows.append(
            {name: line.pop(name) for name in ("contract", "quantity", "currency", "group", "margin")}
        )
        extras.append({heading: text for heading, text in line.items() if text})
        house.default.positions.create(**rows[-1], extras=extras[-1])
    return canonical.digest([rows, extras])


def test_the_same_file_does_not_double_what_the_release_stored():
    house = PortfolioHouse(book="")
    as_the_release_stored(house)
    plan = house.take(SERIES + "".join(reversed(OPTIONS.splitlines(True)[1:])))
    assert (plan.added, plan.absent) == ([], 0)
    assert held(house) == [
        ("CLIENT-7", "70", 500), ("CLIENT-7", "100", -200), ("HOUSE-1", "70", 300), ("HOUSE-1", None, 40),
    ]  # fmt: skip
    assert all(one.extras == {} for one in house.default.positions.all())


def test_further_trades_that_the_release_added_are_not_added_again():
    house = PortfolioHouse(book="")
    house.default.imports.create(
        by=house.manager,
        ticket=1,
        is_large=False,
        is_further=True,
        stage=PositionImport.Stage.DONE,
        digest=as_the_release_stored(house),
    )
    assert house.take(OPTIONS, further=True).added == []


@pytest.mark.parametrize("book", [OPTIONS, CDS])
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_download_imports_back_as_no_change(book, extension):
    house = PortfolioHouse(book)
    by_hand(house, terms={"Tranche name": "A"}, mark=Decimal(5))
    by_hand(house, contract="OLD", extras={"Expiry": "2027-06", "Account": "9", "Side": "Sell", "MTM": "1"})
    house.build("currency")
    lot_builder.slice_lot(house.lot(), by=house.manager, parts=3)
    plan = house.take(house.console().get(house.url("positions_download", extension)).content)
    assert (plan.added, plan.changed, plan.fixed) == ([], [], [])


def test_a_whole_value_stays_exact_and_in_its_own_currency_when_split():
    house = PortfolioHouse(CDS).pool()
    house.build("currency")
    lot_builder.slice_lot(house.lot(), by=house.manager, parts=3)
    parts = house.default.positions.filter(account="CLIENT-7")
    # Each exact share is a third of a cent over a whole one. The largest part takes the odd cent.
    assert sorted((one.quantity, str(one.value)) for one in parts) == [
        (-3_333_334, "-33333.35"), (-3_333_333, "-33333.33"), (-3_333_333, "-33333.33"),
    ]  # fmt: skip
    assert {(one.notional, one.valued_in, one.terms["Maturity"]) for one in parts} == {
        (True, "USD", "20-Jun-2031")
    }
    lots = DraftContents(house.auction).lots
    assert sum(one.totals.value.by_currency["USD"] for one in lots) == Decimal("-99750.01")
    assert sum(one.totals.margin.by_currency["USD"] for one in lots) == Decimal("390000.01")


def test_a_lots_mark_is_converted_from_the_currency_of_its_values():
    house = PortfolioHouse(CDS).pool()
    house.build("currency")
    # USD -99,750.01 at 1.25 dollars to the euro is EUR -79,800.008.
    suggested = DraftContents(house.auction).lots[0].suggestions({"EUR": Decimal("1.25")})
    assert suggested == (Decimal("390000.01"), Decimal("-79800.01"))


def test_a_new_quantity_without_a_value_keeps_the_value_of_one_contract_and_drops_a_wrong_side():
    house = PortfolioHouse(book="")
    by_hand(house, value=Decimal(1000), side="Bought")
    house.take("contract,quantity,currency\nBRN,-25,USD\n")
    assert house.default.positions.values_list("value", "side").get() == (-2500, "")


def test_a_second_auction_has_the_terms_and_the_rest_of_the_value():
    house = cds_on_offer().open()
    house.submit("A", bid(1, 100, -1000))
    house.close().decide("fill", "1", "70")
    house.release()
    rest = unassigned_positions(house.default).get(account="CLIENT-7")
    assert (rest.quantity, rest.value, rest.notional) == (-3_000_000, Decimal("-30000.00"), True)
    assert house.repeat().lot().positions.get(pk=rest.pk).terms == {
        "Maturity": "20-Jun-2031",
        "Coupon (bps)": "100",
    }


def test_a_bidder_gets_terms_and_sides_everywhere_and_nothing_private():
    house = cds_on_offer()
    portal, ids = sign_in(Client(), house.traders["A"]), [house.auction.pk, house.lot().pk]
    side = house.default.positions.get(account="CLIENT-7").side
    texts = {
        "page": portal.get(reverse("lot", args=ids)).text,
        "file": portal.get(reverse("lot_download", args=[*ids, "csv"])).text,
        "specifications": portal.get(reverse("specification", args=[house.auction.pk, 1])).text,
        "paper": " ".join(pdf_pages(specification_document(house.auction.specifications.get()).render())),
        "API": api_client(house.traders["A"], house.auction).get().text,
    }
    for place, text in texts.items():
        assert [word for word in ("20-Jun-2031", "Coupon", side, "otional") if word not in text] == [], place
        assert [secret for secret in SECRETS if secret in text] == [], place
    assert texts["file"].lstrip("\ufeff").startswith("contract,description,quantity,currency,group,")


def test_a_bidder_sorts_and_searches_by_terms_but_by_nothing_private():
    house = PortfolioHouse(OPTIONS).pool()
    house.build()
    house.confirm().announce()
    portal, address = sign_in(Client(), house.traders["A"]), house.auction_url("lot", house.lot().pk)

    def shown(query):
        return [one.quantity for one in portal.get(address + query).context["rows"].page]

    assert shown("sort=term:Strike") == [500, 300, -200, 40]
    assert shown("") == [500, 300, -200, 40]
    assert sorted(portal.get(address).context["nets"].values()) == [-200, 40, 800]
    assert shown("q=100") == [-200]
    assert shown("q=CLIENT") == []
    assert shown("sort=-account") == shown("sort=-margin") == shown("")
    assert [size[:5] for size in portal.get(address).context["sizes"]] == [("USD", False, 840, -200, 640)]


def test_the_house_filters_and_builds_by_terms_and_accounts():
    house = PortfolioHouse(OPTIONS)
    page = house.console().get(house.url("positions", query="column=term:Strike&value=70"))
    assert [one.quantity for one in page.context["rows"].page] == [500, 300]
    assert [lot.name for lot in house.build("account", "term:Expiry")] == ["2027-03", "2027-03"]


def test_a_withdrawal_names_the_series():
    house = cds_on_offer()
    position = house.default.positions.get(account="CLIENT-7")
    withdrawals.withdraw_contracts(
        house.lot(), {position.pk: 10**6}, by=house.manager, reason="Ported", not_practicable=NO_COMMITTEE
    )
    body = house.notices("A", "changed")[-1].body
    assert "EUR -1,000,000 notional of Alder Corp (Maturity 20-Jun-2031, Coupon (bps) 100)" in body


def test_a_hedge_is_typed_with_the_books_terms():
    house = PortfolioHouse(OPTIONS)
    console, typed = house.console(), {"contract": "BRN", "quantity": "-5", "hedge": "on"}
    assert "Strike: " in console.get(house.url("add_position")).text
    submit_form(console, house.url("add_position"), **typed, terms="Expiry: 2027-03\r\nStrike:\r\nCut: 15:00")
    hedge = house.default.positions.get(hedge=True)
    assert hedge.terms == {"Expiry": "2027-03", "Cut": "15:00"}
    submit_form(console, house.url("change_position", hedge.pk), quantity="-6")
    assert house.default.positions.values_list("quantity", "terms").get(hedge=True) == (-6, hedge.terms)


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({"terms": "March"}, "needs a heading"),
        ({"terms": "Strike: 1\nstrike: 2"}, "given twice"),
        ({"terms": "Quantity: 1"}, "cannot be called"),
        ({"side": "Sold protection"}, "goes with a negative quantity"),
        ({"mark": "1", "value": "2"}, "not both"),
        ({"value": "1.5", "value_currency": "JPY"}, "at most 0 decimals"),
    ],
)
def test_a_typed_position_that_contradicts_itself_is_refused(typed, error):
    house = PortfolioHouse(book="")
    assert (
        error
        in submit_form(house.console(), house.url("add_position"), contract="X", quantity="5", **typed).text
    )
    assert not house.default.positions.exists()


def with_private(*private):
    house = PortfolioHouse(book="").draft(1)
    for extras in private:
        by_hand(house, house.lot(), extras=extras)
    return house


def is_stopped(house):
    checks = announcement_checks(house.auction, clock.now())
    return any(check.problems and check.blocks for check in checks if "tell the contracts" in check.title)


def review(house, **typed):
    return submit_form(house.console(), house.auction_url("review_lookalikes", house.lot().pk), **typed)


def test_rows_that_differ_only_in_private_stop_the_lot_until_a_manager_has_looked():
    house = with_private({"Ref": "1"}, {"Ref": "2"})
    with pytest.raises(Refused, match="look the same to a bidder"):
        house.announce()
    review(house)
    assert not is_stopped(house)
    by_hand(house, house.lot(), extras={"Ref": "1", "Barrier": "90"})
    assert is_stopped(house)
    review(house)
    assert house.announce().auction.announced_at
    assert all(one.terms == {} for one in house.rows("BRN"))


def test_a_manager_publishes_the_column_that_tells_them_apart():
    house = with_private({"Month": "Mar", "Ref": "1"}, {"Month": "Jun", "Ref": "2"})
    review(house, publish=["Month"])
    assert list(house.rows("BRN").values_list("terms", "extras")) == [
        ({"Month": "Mar"}, {"Ref": "1"}),
        ({"Month": "Jun"}, {"Ref": "2"}),
    ]
    assert not is_stopped(house)


def test_a_review_of_rows_that_have_since_changed_counts_for_nothing():
    house = with_private({"Ref": "1"}, {"Ref": "2"})
    assert "have changed" in review(house, shown="stale").text
    assert is_stopped(house)


def test_an_account_or_a_valuation_does_not_make_another_contract():
    one, other = ({"Acct Type": text, "MTM (USD)": text, "CS01": text} for text in "12")
    assert not is_stopped(with_private(one, other))


@pytest.mark.parametrize(
    "heading", ["Strike Price", "Price", "Settlement Type", "Settlement Date", "Value Date", "Market", "Name"]
)
def test_what_could_be_a_term_is_not_taken_for_a_valuation(heading):
    assert not is_account_or_valuation(heading)


def test_contracts_added_after_the_announcement_are_checked_too():
    house = with_private({"Month": "Mar"}).announce()
    by_hand(house, extras={"Month": "Jun"})
    adding = {"by": house.manager, "reason": "Left out", "not_practicable": NO_COMMITTEE}
    with pytest.raises(Refused, match="differ in: Month"):
        withdrawals.add_contracts(house.lot(), unassigned_positions(house.default), **adding)
    withdrawals.add_contracts(house.lot(), unassigned_positions(house.default), same_contracts=True, **adding)
    assert house.lot().positions.filter(contract="BRN").count() == 2
