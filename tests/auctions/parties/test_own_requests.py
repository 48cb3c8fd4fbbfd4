"""The pages on which a firm asks and answers."""

from datetime import timedelta

import pytest

from auctions.models import Party, Transfer
from auctions.parties.actions import customers, terms
from members.models import Firm
from tests.auctions.factories import House
from tests.auctions.portal_client import send, visit
from tests.members.helpers import words

pytestmark = pytest.mark.django_db


def test_a_firm_asks_to_be_excused_and_reads_the_answer():
    house = House("icc-2019").announce()
    page = visit(house, "A", "ask_excusal")
    assert ("Ask by" in words(page), "sovereign" in page.text, "capability" in page.text) == (
        True,
        True,
        False,
    )
    asked = {"lot": house.lot().pk, "reason": "Our regulator forbids it."}
    refused = send(page, asked, ground="capability")
    assert (refused.status_code, "Our regulator forbids it." in refused.text) == (422, True)
    assert "Awaiting an answer" in words(send(page, asked, ground="law"))
    terms.answer_excusal(
        house.party("A").excusal_requests.get(), by=house.manager, granted=True, reason="So it does."
    )
    assert "The house: So it does. Granted" in words(visit(house, "A", "own_requests"))
    assert "Excused" in words(visit(house, "A", "auction"))


def test_excusal_is_neither_offered_nor_taken_after_its_deadline():
    house = House().announce()
    page = visit(house, "A", "ask_excusal")
    house.at(house.auction.opens_at - timedelta(hours=11))
    assert (
        "requests/excusal" not in visit(house, "A", "own_requests").text + visit(house, "A", "auction").text
    )
    late = send(page, lot=house.lot().pk, ground="law", reason="Late")
    assert (late.status_code, "The time to ask for excusal ended" in words(late)) == (409, True)
    assert not house.party("A").excusal_requests.exists()


@pytest.fixture
def affiliates():
    house = House(members="ABCD")
    Firm.objects.filter(code__in="AB").update(affiliate_group="G")
    return house.announce()


@pytest.mark.parametrize(("answer", "requirements"), [("yes", [{}, {"1": "50"}]), ("no", [{"1": "25"}] * 2)])
def test_an_affiliate_answers_an_offered_transfer(affiliates, answer, requirements):
    house = affiliates
    send(visit(house, "A", "offer_transfer"), taker=house.party("B").pk)
    assert "Bank A asks your firm to take over" in words(visit(house, "B", "auction"))
    transfer = Transfer.objects.get()
    assert [visit(house, code, "answer_transfer", transfer.pk).status_code for code in "AC"] == [404, 404]
    send(visit(house, "B", "answer_transfer", transfer.pk), granted=answer)
    assert [house.party(code).requirements for code in "AB"] == requirements
    assert "already been answered" in words(visit(house, "B", "answer_transfer", transfer.pk))


def test_a_firm_is_shown_only_its_affiliates(affiliates):
    house = affiliates
    page = visit(house, "A", "offer_transfer")
    assert ("Bank B" in page.text, "Bank C" in page.text) == (True, False)
    assert send(page, taker=house.party("C").pk).status_code == 422
    assert "no affiliate" in words(visit(house, "C", "offer_transfer"))
    assert send(page, taker=house.open().party("B").pk).status_code == 409
    assert not Transfer.objects.exists()


def test_a_direct_customer_sees_no_lot_until_every_step_is_done():
    house = House().specify(name="Secret swaps").announce()
    customer = house.invite("X", "A")
    page = words(visit(house, "X", "auction"))
    assert ("Secret swaps" in page, "deposit of USD 10,000,000.00" in page) == (False, True)
    assert {visit(house, "X", name).status_code for name in ("bid_form", "submissions", "excel_form")} == {
        403
    }

    agreement = visit(house, "X", "accept_agreement")
    assert "You must accept this" in words(send(agreement))
    assert "Your firm accepted the agreement" in words(send(agreement, accepted="on"))
    assert "Fund X is invited to bid directly" in words(visit(house, "A", "auction"))
    assert visit(house, "B", "confirm_clearing", customer.pk).status_code == 404
    assert "Confirmed" in words(send(visit(house, "A", "confirm_clearing", customer.pk)))
    assert "Secret swaps" not in words(visit(house, "X", "auction"))

    customers.record_deposit(Party.objects.get(pk=customer.pk), by=house.manager, reference="Wire")
    page = words(visit(house, "X", "auction"))
    assert ("Secret swaps" in page, "recorded your deposit of USD 10,000,000.00" in page) == (True, True)


def test_a_member_has_no_agreement_to_accept():
    assert "needs no such agreement" in words(visit(House().announce(), "A", "accept_agreement"))
