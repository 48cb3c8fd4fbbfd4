from datetime import timedelta

import pytest

from auctions.models import Consultation
from dmsite.errors import Refused
from tests.auctions.console_client import (
    REASONS,
    get_page,
    page_text_for,
    submit_ok,
    submit_refused,
    typed_time,
    url_for,
)
from tests.auctions.factories import House
from waterfall.desk.actions import propose

pytestmark = pytest.mark.django_db


def ask(house, topic):
    submit_ok(house.manager, "ask_committee", house.auction, topic=topic, question="May we?")
    return Consultation.objects.last()


def test_advice_lets_a_step_go_ahead_even_when_it_is_against():
    house = House().set_times()
    question = ask(house, "lots")
    assert "required" in submit_refused(house.manager, "announce", house.auction)
    assert "asks for your advice on the lots" in page_text_for(house.committee, "home")
    assert "Your advice is asked" in page_text_for(house.committee, "inbox")
    submit_ok(house.committee, "advise", house.auction, question, stance="disagree", text="Split it")
    assert "already on record" in submit_refused(
        house.committee, "advise", house.auction, question, stance="agree"
    )
    submit_ok(house.manager, "announce", house.auction)
    assert "Split it" in page_text_for(house.manager, "committee", house.auction)
    assert get_page(house.manager, "advise", house.auction, question).status_code == 403


def test_each_postponement_needs_its_own_advice_or_a_reason_for_going_without():
    house = House("iceu-2020").open()
    first, second = (typed_time(house.auction.closes_at + timedelta(minutes=minutes)) for minutes in (10, 20))
    submit_ok(house.committee, "advise", house.auction, ask(house, "postponement"), stance="agree")
    submit_ok(house.manager, "postpone", house.auction, until=first, reason="An outage")
    assert "not practicable" in submit_refused(
        house.manager, "postpone", house.auction, until=second, reason="Still out"
    )
    submit_ok(house.manager, "postpone", house.auction, until=second, **REASONS)
    assert "Not practicable Nobody could be reached" in page_text_for(
        house.committee, "committee", house.auction
    )


@pytest.mark.parametrize(
    ("rulebook", "topics"),
    [
        (
            "icc-2019",
            ["lots", "changed_terms", "withdrawal", "exclusion", "partial_fill", "failed_lot", "repeat"],
        ),
        ("icsg", ["lots"]),
        ("iceu-original", ["lots"]),
        ("iceu-2020", []),
    ],
)
def test_each_rulebook_consults_on_its_own_steps(rulebook, topics):
    house = House(rulebook, lot_count=3).specify(modifications="Results by telephone too").open().usual_bids()
    submit_ok(house.manager, "withdraw_lot", house.auction, house.lot("3"), **REASONS)
    house.close().decide("fill", "1", "50")
    house.decide("fail", "2")
    house.decide("excluded", "C-1")
    house.release()
    house.repeat().announce()
    assert list(dict.fromkeys(Consultation.objects.values_list("topic", flat=True))) == topics


def test_under_icc_a_failed_lot_is_not_proposed_nor_an_auction_abandoned_without_a_word_on_the_committee():
    house = House().open().close()
    with pytest.raises(Refused, match="has not advised on a failed lot"):
        propose(house.auction, by=house.manager)
    assert "abandoning the auction" in submit_refused(
        house.manager, "abandon", house.auction, reason="No bids"
    )


def test_the_desk_offers_to_advise_only_while_a_question_is_open():
    house = House().open().usual_bids().close()
    assert "Give your advice" not in page_text_for(house.committee, "desk", house.auction)
    question = ask(house, "abandonment")
    assert url_for("advise", house.auction, question) in get_page(house.committee, "desk", house.auction).text
    submit_ok(house.committee, "advise", house.auction, question, stance="agree", text="Yes")
    assert "Give your advice" not in page_text_for(house.committee, "desk", house.auction)
