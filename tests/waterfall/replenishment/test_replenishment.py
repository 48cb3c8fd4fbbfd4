"""The loss of 112m takes the first layers, every fund (A, B and C 20m each, the house 10m) and 12m of C's assessment."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from dmsite.db import clock
from dmsite.errors import Refused
from tests.auctions.console_client import get_page, page_text_for, submit_form, submit_ok, submit_refused
from tests.auctions.factories import M
from tests.auctions.portal_client import form_fields
from tests.waterfall.statements.helpers import (
    charges,
    declare,
    notice_texts,
    record,
    release_on_page,
    released_house,
)
from waterfall.models import Payment
from waterfall.replenishment.accounts import firm_account
from waterfall.replenishment.actions import record_payment
from waterfall.replenishment.queries import all_debts
from waterfall.rules import calls

pytestmark = pytest.mark.django_db


def owed():
    return {f"{debt.key.payer} {debt.key.resource}": debt.owed / M for debt in all_debts()}


def day(days):
    return timezone.localdate(clock.now()) + timedelta(days=days)


def call(house, days, **typed):
    typed = {"kinds": sorted({debt.kind for debt in all_debts() if debt.uncalled})} | typed
    submit_ok(house.manager, "call_for_payment", "USD", due_on=day(days).isoformat(), **typed)


def pay(house, debt, amount):
    submit_ok(house.manager, "record_payment", "USD", debt=debt, amount=amount * M, reference="Wire 7")


def test_calls_are_sent_paid_and_shown_when_overdue():
    house = released_house(100)
    assessment = f"assessment:{house.default.pk}:C"
    funds = {"A fund": 20, "B fund": 20, "C fund": 20}
    assert owed() == {"house initial": 5, "house fund": 10, "C assessment": 12} | funds
    yesterday = {"due_on": day(-1).isoformat(), "kinds": ["fund"]}
    assert "This is in the past" in submit_refused(house.manager, "call_for_payment", "USD", **yesterday)
    call(house, 2)
    (notice,) = notice_texts(house, "C", "call")
    assert "Guaranty fund: USD 20,000,000.00" in notice
    assert "Assessment, default of Failed Bank: USD 12,000,000.00" in notice
    assert "has been called" in submit_refused(house.manager, "call_for_payment", "USD")

    pay(house, "fund::A", 20)
    pay(house, "fund::B", 20)
    pay(house, "fund::C", 15)
    pay(house, assessment, 12)
    pay(house, "initial::house", 5)
    assert owed() == {"house fund": 10, "C fund": 5}
    assert "USD 5,000,000.00 is still owed" in notice_texts(house, "C", "payment")[0]

    clock.move_to(clock.now() + timedelta(days=2))
    assert "is overdue" not in page_text_for(house.traders["C"], "own_account")
    clock.move_to(clock.now() + timedelta(days=1))
    assert "2 payers are overdue" in page_text_for(house.manager, "replenishment")
    assert "USD 5,000,000.00 is overdue" in page_text_for(house.traders["C"], "own_account")
    assert "5000000" in get_page(house.auditor, "replenishment_download", "csv").text


def test_more_than_is_owed_is_refused_beside_its_field():
    house = released_house(100)
    for debt, most in (("fund::A", "20"), (f"assessment:{house.default.pk}:C", "12")):
        typed = {"debt": debt, "amount": f"{most},000,000.01", "reference": "Wire 9"}
        answer = submit_form(house.manager, "record_payment", "USD", **typed)
        assert answer.status_code == 422
        assert answer.context["form"].errors == {
            "amount": [f"This is more than the USD {most},000,000.00 that is owed."]
        }
        assert typed.items() <= form_fields(answer).items()
    for debt, amount in (("fund::nobody", 1), ("fund::A", 0), ("fund::A", "0.001")):
        with pytest.raises(Refused):
            record_payment("USD", by=house.manager, debt=debt, amount=Decimal(amount), reference="Wire")
    assert not Payment.objects.exists()


@pytest.mark.parametrize("amount", [2, 5])
def test_a_double_click_pays_once(amount):
    house = released_house(18)  # Only the clearing house's first 5m is owed.
    page = get_page(house.manager, "record_payment", "USD")
    typed = form_fields(page) | {"debt": "initial::house", "amount": amount * M, "reference": "Own funds"}
    answers = [page.client.post(page.request["PATH_INFO"], typed | more) for more in ({}, {}, {"amount": 1})]
    assert [answer.status_code for answer in answers] == [302, 302, 409]
    assert (Payment.objects.count(), sum(owed().values())) == (1, 5 - amount)


def test_a_later_charge_needs_its_own_call_and_a_return_settles_the_oldest():
    house = released_house(22)
    call(house, 1, kinds=["fund"])
    record(house, 6)
    release_on_page(house)

    def due():
        (debt,) = firm_account(house.firms["C"]).currencies[0].debts
        return [(each.amount / M, each.due_on) for each in debt.due], debt.uncalled / M

    assert due() == ([(4, day(1))], 6)
    call(house, 5)
    record(house, -5)
    release_on_page(house)
    assert due() == ([(5, day(5))], 0)


def test_an_assessment_that_was_paid_and_returned_is_owed_again_in_full():
    assert calls.unpaid([12, -12, 5], [(1, 12)]) == 5
    assert calls.unpaid([12, -4], [(1, 5)]) == 3
    assert calls.outstanding(5, [10, -10, 5], [1]) == [0]


def test_only_what_is_replenished_serves_the_next_default():
    house = released_house()
    pay(house, "fund::C", 19)
    pay(house, "initial::house", 2)
    other = declare(house, "B", defaulter_fund=Decimal(0))
    assert "B fund" not in owed()
    record(house, 12, default=other)
    release_on_page(house, other)
    # A and C each have 19m available.
    assert charges(other) == {"house initial": 2, "A fund": 5, "C fund": 5}


def test_a_firms_account_has_each_default_and_the_most_that_it_can_be_asked_for():
    house = released_house()
    record(house, -12)
    release_on_page(house)
    other = declare(house, "B", defaulter_fund=Decimal(0))
    record(house, 6, default=other)
    release_on_page(house, other)  # Pro rata to A's 20m and C's 10m.
    pay(house, "fund::C", 3)
    for text in (
        page_text_for(house.traders["C"], "own_account"),
        page_text_for(house.manager, "firm_account", house.firms["C"]),
    ):
        assert "Failed Bank Guaranty fund 20,000,000.00 10,000,000.00 10,000,000.00" in text
        assert "Bank B Guaranty fund 2,000,000.00 0.00 2,000,000.00" in text
        assert "To replenish or pay USD 9,000,000.00" in text
        # The 11m that is in its fund, and an assessment of 20m in each default.
        assert "The most that can still be asked for USD 51,000,000.00" in text
        assert "Bank A" not in text
    house.conclude().conclude(other)
    assert firm_account(house.firms["C"]).currencies[0].at_risk.total == 0
