"""The home pages and a default's page. Figures are in millions, and `House` says what each party starts with."""

import html
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from auctions.setup.actions import defaults
from dmsite.db import clock
from dmsite.headlines import format_headline
from dmsite.records import keys
from members.models import Role
from tests.auctions.account_factories import CUSTOMER_SECRETS, AccountsHouse
from tests.auctions.closing.factories import hold, two_bidders
from tests.auctions.console_client import database_snapshot, get_page, page_text_for, submit_ok
from tests.auctions.factories import House, M
from tests.members import factories as register
from tests.members.helpers import page_text
from tests.waterfall.helpers import table_queries
from tests.waterfall.statements.helpers import declare, record, released_house, sold_directly
from tests.waterfall.statements.test_statements import post_as_given
from waterfall.dashboard.queries.readiness import readiness
from waterfall.ledger.actions import propose_conclusion
from waterfall.models import Robot
from waterfall.replenishment.actions import call_for_payment
from waterfall.rules.ledger.events import Movement, Resource
from waterfall.statements.actions import propose_statement

pytestmark = pytest.mark.django_db


def visit(person, address, **query):
    page = register.sign_in(Client(), person).get(address, query)
    assert page.status_code == 200
    return page


def overlapping_defaults():
    """The first has charged 52m: 20m to C, and 1m each to A and B. B then fails with 19m of fund, and loses 30m."""
    house = released_house()
    call_for_payment("USD", by=house.manager, due_on=timezone.localdate(clock.now()) + timedelta(1))
    other = declare(house, "B")
    record(house, 30, default=other)
    return house, other


def test_home_shows_the_waterfall_and_each_running_default():
    house, _ = overlapping_defaults()
    text = page_text_for(house.manager, "home")
    # B's last 11m would fall on the 19m that A has left.
    assert "Members' funds 0.00 21,000,000.00 11,000,000.00 8,000,000.00" in text
    assert "Defaulter's fund 5,000,000.00 0.00 19,000,000.00 0.00" in text
    assert "Used USD 51.0m At risk USD 30.0m Still there USD 58.0m To replenish USD 26.0m" in text
    assert "Failed Bank All sold USD 52.0m USD 52.0m Members' funds None" in text
    assert "Bank B Declared USD 30.0m USD 30.0m Members' funds None" in text
    assert "Readiness" not in text


def test_each_currency_has_a_waterfall_of_its_own():
    house = released_house()
    register.member("E")
    house.register("E", currency="EUR")
    assert "Still there EUR 40.0m" in page_text(visit(house.manager, "/", currency="EUR"))
    assert "Still there USD 108.0m" in page_text(visit(house.manager, "/", currency="nonsense"))


def test_statements_and_conclusions_are_listed_until_they_are_void():
    house = sold_directly(66)
    statement = propose_statement(house.default, by=house.manager)
    assert "A statement awaits a second manager" in page_text_for(house.manager, "home")
    assert statement.get_absolute_url() in get_page(house.approver, "home").text
    clock.move_to(clock.now() + timedelta(seconds=1))
    record(house, 1)
    assert "awaits" not in page_text_for(house.approver, "home")
    house.state()
    propose_conclusion(house.default, by=house.manager)
    assert "Its conclusion awaits your approval" in page_text_for(house.approver, "home")
    record(house, 1)
    assert "awaits" not in page_text_for(house.approver, "home")


def test_a_held_close_needs_attention():
    house = hold(two_bidders())
    text = page_text_for(house.manager, "home")
    assert "Held Failed Bank, auction 1 The close is held" in text
    assert "Auction 1 held" in text


def test_a_porting_offer_is_listed_while_it_is_open_and_once_it_has_lapsed():
    house = AccountsHouse()
    offer = house.offer()
    assert "Bank A has not answered the offer of Osprey" in page_text_for(house.manager, "home")
    clock.move_to(offer.deadline)
    assert "Bank A did not take Osprey" in page_text_for(house.manager, "home")


def test_overdue_calls_and_misstated_figures_need_attention():
    house, other = overlapping_defaults()
    assert "Pay USD 1,000,000.00 by" in page_text_for(house.traders["A"], "home")
    twice = {Resource("C", "fund"): 8 * M * 100}
    post_as_given(house, other, Movement(kind="draw", order="", step="funds", label="Funds", amounts=twice))
    clock.move_to(clock.now() + timedelta(days=3))
    text = page_text_for(house.manager, "home")
    assert "USD 26,000,000.00 is overdue" in text
    assert "Misstated Default of Bank B Its charges took more than was available" in text
    assert "Overdue Pay USD 1,000,000.00" in page_text_for(house.traders["A"], "home")


def test_readiness_between_defaults():
    house = House(members="ABCD", is_drill=True).open()
    house.submit("A", {"lot": "1", "size": "100", "price": "0"})
    Robot.objects.create(party=house.party("D"), user=house.manager, habit="absent", seed=1)
    house.close()
    house.traders["B"].set_unusable_password()
    house.traders["B"].save()
    ready = readiness(clock.now())
    assert [firm.name for firm in ready.without_trader] == ["Bank B", "Failed Bank"]
    assert ([firm.code for firm in ready.drill.missed], ready.drill.played_by_robots) == (["B", "C"], 1)
    assert "Missed the last drill 2 firms" in page_text_for(house.manager, "home")


def test_the_register_is_as_old_as_its_oldest_member():
    manager = register.person()
    assert "No figures yet" in page_text_for(manager, "home")
    for code, days in (("A", 30), ("B", 10)):
        submit_ok(manager, "add_member", code=code, name=code, fund="1", assessment="1", currency="USD")
        clock.move_to(clock.now() + timedelta(days=days))
    assert "Age of the register's figures 40 days" in page_text_for(manager, "home")


def test_the_controls_change_the_page_and_nothing_else():
    house = House(other_losses=40 * M).specify(mark=Decimal(-11 * M))
    address, before = house.default.get_absolute_url(), database_snapshot()
    text = page_text(visit(house.manager, address, times="2", member="C", loss="35,000,000", layer="fund"))
    assert "With the rest sold at your price USD 71,000,000.00" in text
    assert "The loss reaches Members' assessments" in text
    assert "Bank A Members' funds 0.00 +15,000,000.00 15,000,000.00 5,000,000.00" in text
    assert "Bank A Members' assessments" not in text
    assert "receives USD 65,000,000.00 5.40" in text
    after = database_snapshot()
    assert all(rows == after[model] for model, rows in before.items() if model.__name__ != "AuditEntry")

    for query, error in (
        ({"times": "-1"}, "This cannot be negative"),
        ({"times": "101"}, "from 0 to 100"),
        ({"member": "C"}, "Give that member's loss"),
        ({"member": house.default.defaulter.code, "loss": "1"}, "Select a valid choice"),
    ):
        text = page_text(visit(house.manager, address, **query))
        assert error in text
        assert "at its latest value USD 51,000,000.00" in text


def test_a_defaults_page_decrypts_only_the_ledger(monkeypatch):
    house = House().open().usual_bids().close()
    house.decide("fill", value="60")
    house.release()
    labels, decrypt = [], keys.Cipher.decrypt
    monkeypatch.setattr(
        keys.Cipher, "decrypt", lambda self, data, label: labels.append(label) or decrypt(self, data, label)
    )
    text = page_text_for(house.manager, "default", house.default)
    assert "1: 60% sold" in text
    assert "Auction 1 released Loss: USD 7,200,000.00" in text
    page_text_for(house.manager, "home")
    assert {label.partition(":")[0] for label in labels} == {"ledgerentry"}


def test_the_committee_and_firms_learn_of_no_other_firm_limit_or_customer():
    house = (
        AccountsHouse(rulebook="iceu-2020", other_losses=40 * M)
        .mix()
        .specify(reserve_price=Decimal(-87_654_321))
    )
    house.state()
    house.open()
    address, what_if = (
        house.default.get_absolute_url(),
        {"times": "1", "member": "C", "loss": "1", "layer": "fund"},
    )
    pages = [
        visit(house.committee, "/"),
        visit(house.committee, address, **what_if),
        visit(house.traders["A"], "/"),
    ]
    assert ["data-spec" in page.text for page in pages] == [True, True, False]
    # The 10m beyond the first layers fell in thirds: 3,333,333.34 on A, and 3,333,333.33 on B and C.
    for page in pages:
        text = html.unescape(page.text).replace(",", "")
        assert not [
            word for word in (*CUSTOMER_SECRETS, "Bank B", "Bank C", "87654321", "3333333.33") if word in text
        ]
    assert "3,333,333.34" in pages[2].text
    assert "3,333,333.33" in visit(house.manager, address).text

    newcomer = visit(register.person(Role.COMMITTEE), "/")
    assert "give your undertaking" in newcomer.text
    assert not re.search(r"USD|data-spec", newcomer.text)


def test_an_auditor_opens_a_default_once_a_statement_is_released():
    house = House(other_losses=40 * M)
    propose_statement(house.default, by=house.manager)
    assert get_page(house.auditor, "default", house.default).status_code == 404
    record(house, 1)
    house.state()
    assert "Statement 1 released" in page_text_for(house.auditor, "default", house.default)


def test_more_defaults_take_no_more_queries():
    house = released_house(members="ABCDEF")

    def fail(code):
        default = defaults.declare_default(
            by=house.manager, defaulter=house.firms[code], rulebook="icc-2023", other_losses=Decimal(M)
        )
        first, house.default = house.default, default
        house.draft().undertake(house.committee)
        propose_statement(default, by=house.manager)
        house.default = first

    def counts():
        found = []
        for person, address in (
            (house.manager, "/"),
            (house.committee, "/"),
            (house.auditor, "/"),
            (house.traders["A"], "/"),
            (house.manager, house.default.get_absolute_url()),
        ):
            client = register.sign_in(Client(), person)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            found.append(table_queries(queries))
        return found

    fail("D")
    few = counts()
    fail("E")
    fail("F")
    assert counts() == few


@pytest.mark.parametrize(
    ("amount", "short"),
    [("0", "0"), ("999.5", "999.5"), ("654415250", "654.4m"), ("999960000", "1.00bn"), ("-1260", "−1.3k")],
)
def test_headline_figures(amount, short):
    assert format_headline(Decimal(amount)) == short
