import io
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from members.auth import tokens
from members.deposits import actions as deposit_actions
from members.deposits.actions import apply_to_loss, return_deposit
from members.models import User
from members.people.actions import access
from members.people.actions.password_links import RESET_LIFETIME
from tests.members import factories
from tests.members.helpers import page_text


def lodge(firm, by):
    amount = Decimal(10_000_000)
    return deposit_actions.receive_deposit(
        firm, by=by, amount=amount, currency="USD", purpose="Auction 1", reference="W1"
    )


def test_the_ledger_balances(console, manager, bank):
    deposit = lodge(factories.customer("F", bank), manager)
    apply_to_loss(deposit, by=manager, amount=Decimal("3000000.01"), reference="Release")
    apply_to_loss(deposit, by=manager, amount=Decimal(-500_000), reference="Restated")
    assert "10,000,000.00 2,500,000.01 0.00 7,499,999.99" in page_text(console.get("/register/deposits/"))
    return_deposit(deposit, by=manager, reference="End")
    sheet = load_workbook(io.BytesIO(console.get("/register/deposits.xlsx").content)).active
    assert [cell.value for cell in sheet[2][5:]] == [10_000_000, 2_500_000.01, 7_499_999.99, 0]
    assert len(console.get("/register/ledger.csv").text.splitlines()) == 5


def test_totals_leave_out_those_who_left_and_keep_currencies_apart(console, bank):
    (
        factories.member("B", fund=1),
        factories.member("C", fund=7, currency="EUR"),
        factories.member("D", is_active=False),
    )
    totals = console.get("/register/").context["totals"]
    assert {currency: total["fund"] for currency, total in totals.items()} == {"EUR": 7, "USD": 20_000_001}


def test_customers_download_with_their_member(console, bank):
    factories.customer("F", bank)
    assert console.get("/register/customers.csv").text.splitlines()[1] == "F,Fund F,ALD,Alder Bank,,,active"
    assert console.get("/register/customers.pdf").status_code == 404


def test_a_firm_sees_its_own_page_and_no_other(client, trader):
    other = factories.member("B", name="Birch Bank")
    page = page_text(factories.sign_in(client, trader).get("/firm/"))
    assert "USD 20,000,000.00" in page
    assert trader.email in page
    assert "Birch" not in page
    for address in (
        f"/register/firms/{other.pk}/",
        "/register/",
        "/register/members.csv",
        "/people/",
        "/audit/",
    ):
        assert client.get(address).status_code == 403


def test_an_auditor_reads_and_is_offered_no_change(client, bank, trader):
    factories.sign_in(client, factories.person("auditor"))
    page = page_text(client.get(f"/register/firms/{bank.pk}/"))
    assert trader.email in page
    assert "Edit" not in page
    assert "Remove" not in page
    assert client.get(f"/register/firms/{bank.pk}/edit/").status_code == 403


def test_stand_ins_never_show(console):
    User.objects.create(email="robot@drill.invalid", name="Robot", role="manager", drill=1)
    page = page_text(console.get("/people/"))
    assert "Robot" not in page
    assert "The clearing house has one manager" in page


@pytest.mark.parametrize(
    "address",
    [
        *("/register/", "/register/customers/", "/register/deposits/", "/register/firms/{bank}/"),
        *(
            "/register/members.csv",
            "/register/customers.csv",
            "/register/deposits.csv",
            "/register/ledger.csv",
        ),
        *("/people/", "/people/invite/", "/accounts/tokens/", "/audit/"),
    ],
)
def test_queries_do_not_grow_with_the_rows(console, manager, bank, address):
    def queries_after_adding(numbers):
        for number in numbers:
            member = factories.member(f"M{number}", margins={f"group {number}": "5"})
            lodge(factories.customer(f"C{number}", bank), manager)
            factories.person("trader", member), factories.person("viewer", bank)
            access.invite(by=manager, email=f"{number}@alder.example", name="N", role="trader", firm=bank)
            tokens.make_token(by=manager, name="T", lasts=RESET_LIFETIME)
        with CaptureQueriesContext(connection) as queries:
            assert console.get(address.format(bank=bank.pk)).status_code == 200
        return len(queries)

    assert queries_after_adding([0]) == queries_after_adding(range(1, 4))
