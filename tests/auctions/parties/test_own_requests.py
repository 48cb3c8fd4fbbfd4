"""The pages on which a firm asks and answers."""

from datetime import timedelta

import pytest

from auctions.models import Party, Transfer
from auctions.parties.actions import customers, terms
from members.models import Firm
from tests.auctions.factories import House
from tests.auctions.portal_client import get_page, submit_form
from tests.members.helpers import page_text

pytestmark = pytest.mark.django_db


def test_a_firm_asks_to_be_excused_and_reads_the_answer():
    house = House("icc-2019").announce()
    page = get_page(house, "A", "ask_excusal")
    assert ("Ask by" in page_text(page), "sovereign" in page.text, "capability" in page.text) == (
        True,
        True,
        False,
    )
    asked = {"lot": house.lot().pk, "reason": "Our regulator forbids it."}
    refused = submit_form(page, asked, ground="capability")
    assert (refused.status_code, "Our regulator forbids it." in refused.text) == (422, True)
    assert "Awaiting an answer" in page_text(submit_form(page, asked, ground="law"))
    terms.answer_excusal(
        house.party("A").excusal_requests.get(), by=house.manager, granted=True, reason="So it does."
    )
    assert "The clearing house: So it does. Granted" in page_text(get_page(house, "A", "own_requests"))
    assert "Excused" in page_text(get_page(house, "A", "auction"))


def test_excusal_is_neither_offered_nor_taken_after_its_deadline():
    house = House().announce()
    page = get_page(house, "A", "ask_excusal")
    house.at(house.auction.opens_at - timedelta(hours=11))
    assert (
        "requests/excusal"
        not in get_page(house, "A", "own_requests").text + get_page(house, "A", "auction").text
    )
    late = submit_form(page, lot=house.lot().pk, ground="law", reason="Late")
    assert (late.status_code, "The time to ask for excusal ended" in page_text(late)) == (409, True)
    assert not house.party("A").excusal_requests.exists()


@pytest.fixture
def affiliates():
    house = House(members="ABCD")
    Firm.objects.filter(code__in="AB").update(affiliate_group="G")
    return house.announce()


@pytest.mark.parametrize(("answer", "requirements"), [("yes", [{}, {"1": "50"}]), ("no", [{"1": "25"}] * 2)])
def test_an_affiliate_answers_an_offered_transfer(affiliates, answer, requirements):
    house = affiliates
    submit_form(get_page(house, "A", "offer_transfer"), taker=house.party("B").pk)
    assert "Bank A asks your firm to take over" in page_text(get_page(house, "B", "auction"))
    transfer = Transfer.objects.get()
    assert [get_page(house, code, "answer_transfer", transfer.pk).status_code for code in "AC"] == [404, 404]
    submit_form(get_page(house, "B", "answer_transfer", transfer.pk), granted=answer)
    assert [house.party(code).requirements for code in "AB"] == requirements
    assert "already been answered" in page_text(get_page(house, "B", "answer_transfer", transfer.pk))


def test_a_firm_is_shown_only_its_affiliates(affiliates):
    house = affiliates
    page = get_page(house, "A", "offer_transfer")
    assert ("Bank B" in page.text, "Bank C" in page.text) == (True, False)
    assert submit_form(page, taker=house.party("C").pk).status_code == 422
    assert "no affiliate" in page_text(get_page(house, "C", "offer_transfer"))
    assert submit_form(page, taker=house.open().party("B").pk).status_code == 409
    assert not Transfer.objects.exists()


def test_a_direct_customer_sees_no_lot_until_every_step_is_done():
    house = House().specify(name="Secret swaps").announce()
    customer = house.invite("X", "A")
    page = page_text(get_page(house, "X", "auction"))
    assert ("Secret swaps" in page, "deposit of USD 10,000,000.00" in page) == (False, True)
    assert {get_page(house, "X", name).status_code for name in ("bid_form", "submissions", "excel_form")} == {
        403
    }

    agreement = get_page(house, "X", "accept_agreement")
    assert "You must accept this" in page_text(submit_form(agreement))
    assert "Your firm accepted the agreement" in page_text(submit_form(agreement, accepted="on"))
    assert "Fund X is invited to bid directly" in page_text(get_page(house, "A", "auction"))
    assert get_page(house, "B", "confirm_clearing", customer.pk).status_code == 404
    assert "Confirmed" in page_text(submit_form(get_page(house, "A", "confirm_clearing", customer.pk)))
    assert "Secret swaps" not in page_text(get_page(house, "X", "auction"))

    customers.record_deposit(Party.objects.get(pk=customer.pk), by=house.manager, reference="Wire")
    page = page_text(get_page(house, "X", "auction"))
    assert ("Secret swaps" in page, "recorded your deposit of USD 10,000,000.00" in page) == (True, True)


def test_a_member_has_no_agreement_to_accept():
    assert "needs no such agreement" in page_text(get_page(House().announce(), "A", "accept_agreement"))
