from decimal import Decimal

import pytest
from django.test import Client

from auctions.models import CustomerAccount
from dmsite.errors import Refused
from tests.auctions.console_client import get_page, page_text_for, submit_ok, submit_refused, url_for
from tests.auctions.factories import M
from tests.members.factories import sign_in
from tests.waterfall.reports.helpers import pdf_pages
from tests.waterfall.statements.helpers import record, release_on_page, released_house, sold_directly
from waterfall.ledger.actions import approve_conclusion, propose_conclusion

pytestmark = pytest.mark.django_db


def is_concluded(house):
    house.default.refresh_from_db()
    return bool(house.default.concluded_at)


def closing_statement(house):
    return " ".join(pdf_pages(get_page(house.auditor, "closing_statement_pdf", house.default).content))


def test_a_second_manager_concludes_after_a_fresh_sign_in():
    house = released_house()
    page = ("approve_conclusion", house.default)
    submit_ok(house.manager, "conclude", house.default, note="All invoices are in")
    assert "Another manager" in submit_refused(house.manager, *page)
    with pytest.raises(Refused, match="Another manager"):
        approve_conclusion(house.default, by=house.manager)
    assert "/accounts/confirm/" in sign_in(Client(), house.approver, fresh=False).post(url_for(*page)).url
    assert not is_concluded(house)
    review = page_text_for(house.approver, *page)
    assert "Bank C Guaranty fund 20,000,000.00" in review
    assert "All invoices are in" in review
    submit_ok(house.approver, *page)
    assert is_concluded(house)


def test_a_proposal_to_conclude_can_be_sent_back_and_is_void_once_the_figures_change():
    house = released_house()
    page = (house.approver, "approve_conclusion", house.default)
    submit_ok(house.manager, "conclude", house.default)
    submit_ok(house.approver, "send_back_conclusion", house.default, reason="An invoice is missing")
    assert "No proposal to conclude" in submit_refused(*page)
    submit_ok(house.manager, "conclude", house.default)
    record(house, 1)
    assert "No proposal to conclude" in submit_refused(*page)
    release_on_page(house)
    assert "No proposal to conclude" in submit_refused(*page)


def test_costs_beyond_every_resource_show_as_uncovered_and_both_managers_must_accept_that():
    house = sold_directly(385)
    # The first layers have 30m, the funds 60m and 10m, and the assessments 60m.
    uncovered = "Not covered by any resource USD 225,000,000.00"
    assert uncovered in page_text_for(house.manager, "default", house.default)
    release_on_page(house)
    assert uncovered in page_text_for(house.manager, "default", house.default)
    for person, name, action in (
        (house.manager, "conclude", propose_conclusion),
        (house.approver, "approve_conclusion", approve_conclusion),
    ):
        assert "only if you accept" in submit_refused(person, name, house.default)
        with pytest.raises(Refused, match=r"USD 225,000,000\.00 is not covered"):
            action(house.default, by=person)
        submit_ok(person, name, house.default, accept_uncovered="on")
    assert is_concluded(house)
    assert "USD 225,000,000.00" in closing_statement(house)


def test_the_closing_statement_gives_each_accounts_surplus_and_the_estates():
    house = sold_directly(9)
    for number, (name, margin, cost) in enumerate([("Pension", 10, 4), ("Hedgers", 3, 8)], 1):
        account = CustomerAccount.objects.create(
            default=house.default, code=f"customer-{number}", name=name, margin=Decimal(margin * M)
        )
        record(house, cost, account=account)
    release_on_page(house)
    # The loss is 9m and Hedgers' shortfall of 5m. Pension's 6m is its own, and the estate keeps 11m of 25m.
    assert "The estate's surplus USD 11,000,000.00" in page_text_for(house.manager, "conclude", house.default)
    house.conclude()
    for text in (closing_statement(house), page_text_for(house.manager, "default", house.default)):
        assert "Pension 10,000,000.00 4,000,000.00 0.00 6,000,000.00" in text
        assert "Hedgers 3,000,000.00 8,000,000.00 5,000,000.00 0.00" in text
        assert "USD 11,000,000.00" in text
    assert "Pension" not in page_text_for(house.committee, "default", house.default)


def test_one_manager_concludes_a_drill_which_owes_nothing():
    house = sold_directly(70, is_drill=True)
    release_on_page(house)
    submit_ok(house.manager, "conclude", house.default)
    assert is_concluded(house)
    assert "No default has charged this firm" in page_text_for(house.traders["A"], "own_account")
    assert "Bank A" not in page_text_for(house.manager, "replenishment")
