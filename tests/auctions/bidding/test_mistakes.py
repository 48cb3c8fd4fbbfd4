"""A mistake reported after the close, and the clearing house's answer."""

import pytest
from django.core.exceptions import PermissionDenied

from auctions.bidding.actions.mistakes import answer_mistake, report_mistake
from auctions.case import build_case
from auctions.models import Mistake
from dmsite.errors import Conflict, Refused
from dmsite.models import AuditEntry
from tests.auctions.factories import House, bid
from tests.auctions.portal_client import get_page, stored_bids, submit_form
from tests.members.helpers import page_text

pytestmark = pytest.mark.django_db


def closed(rulebook="icc-2023"):
    house = House(rulebook).open().usual_bids()
    house.submit("A", bid(1, 50, 10_000_000, desk="Rates"), bid(1, 20, -11_000_000))
    return house.close()


def report(house, number=1, code="A", **options):
    return report_mistake(
        house.party("A"), by=house.traders[code], bid_number=number, explanation="Sign", **options
    )


def book_of_a(house):
    bids = build_case(house.auction, with_bids=True)["bids"]
    return {each["id"]: each.get("ruling") for each in bids if each["bidder"] == "A"}


@pytest.mark.parametrize(
    ("answer", "book", "shown"),
    [
        ({"granted": False}, {"A-1": None, "A-2": None}, "Refused"),
        ({"granted": True}, {"A-1": "invalidated", "A-2": None}, "Withdrawn"),
        (
            {"granted": True, "corrected": True},
            {"A-1": "invalidated", "A-1c": None, "A-2": None},
            "Corrected",
        ),
    ],
)
def test_a_report_is_answered_and_the_original_stays_on_record(answer, book, shown):
    house = closed()
    typed = {"bid_number": 1, "explanation": "Pay for Receive", "size": "50", "cash": "5,123,456"}
    page = submit_form(get_page(house, "A", "report_mistake"), typed, direction="receive")
    assert "As it was meant: You receive USD 5,123,456.00 for 50% of lot 1" in page_text(page)
    mistake = Mistake.objects.get()
    assert mistake.decrypt_content(house.auction)["correction"]["desk"] == "Rates"

    answer_mistake(mistake, by=house.manager, reason="We looked.", **answer)
    assert book_of_a(house) == book
    assert f"The clearing house: We looked. {shown}" in page_text(get_page(house, "A", "own_requests"))
    assert ("Does not count" in page_text(get_page(house, "A", "submissions"))) == answer["granted"]
    assert stored_bids(house, "A")[0]["price"] == "10000000"
    assert len(house.notices("A", "mistake")) == 1
    assert not AuditEntry.objects.filter(details__contains="5123456").exists()
    with pytest.raises(Conflict, match="already been answered"):
        answer_mistake(mistake, by=house.manager, reason="Again", granted=True)


def test_a_correction_keeps_to_the_rules_with_the_other_bids():
    page = get_page(closed(), "A", "report_mistake")
    typed = {"bid_number": 1, "explanation": "Size", "size": "81", "cash": "1"}
    assert "Choose Pay or Receive." in page_text(submit_form(page, typed))
    refused = submit_form(page, typed, direction="pay")
    assert (refused.status_code, "add up to 101%" in page_text(refused)) == (422, True)
    assert not Mistake.objects.exists()


def test_two_corrections_cannot_break_a_rule_together():
    house = closed()
    first = report(house, 1, correction={"size": "80", "cash": "1"})
    second = report(house, 2, correction={"size": "50", "cash": "1"})
    answer_mistake(first, by=house.manager, granted=True, corrected=True, reason="Genuine")
    with pytest.raises(Refused, match="130%"):
        answer_mistake(second, by=house.manager, granted=True, corrected=True, reason="Genuine")


def test_a_correction_changes_nothing_but_the_size_and_the_amount():
    with pytest.raises(Refused, match="only its size"):
        report(closed(), correction={"size": "50", "cash": "1", "account": "customer"})


def test_some_terms_allow_only_withdrawal():
    house = closed("iceu-2020")
    assert 'name="cash"' not in get_page(house, "A", "report_mistake").text
    with pytest.raises(Refused, match="withdrawn but not corrected"):
        report(house, correction={"size": "50", "cash": "1"})
    with pytest.raises(Refused, match="gave no correction"):
        answer_mistake(report(house), by=house.manager, granted=True, corrected=True, reason="Genuine")


def test_only_the_firms_trader_reports_a_bid_that_exists_and_only_once():
    house = closed()
    with pytest.raises(PermissionDenied):
        report(house, code="B")
    for number in (0, 3):
        with pytest.raises(Refused, match="no such bid"):
            report(house, number)
    mistake = report(house)
    with pytest.raises(Conflict, match="already been reported"):
        report(house)
    with pytest.raises(PermissionDenied):
        answer_mistake(mistake, by=house.traders["A"], granted=True, reason="Mine")
    with pytest.raises(Refused, match="mistake"):
        house.propose()


def test_a_mistake_is_reported_from_the_close_until_the_proposal():
    house = House().open().usual_bids()
    with pytest.raises(Conflict, match="between the close and the release"):
        report(house)
    page = get_page(house.close(), "A", "report_mistake")
    house.propose()
    late = submit_form(page, bid_number=1, explanation="Too late")
    assert (late.status_code, "bids are final" in page_text(late)) == (409, True)
    assert "requests/mistake" not in get_page(house, "A", "auction").text
