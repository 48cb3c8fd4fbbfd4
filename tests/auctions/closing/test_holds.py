"""Two managers end a held close. In `two_bidders`, 26m falls on four funds of 20m."""

from io import StringIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.test import Client

from auctions.closing.actions import holds
from auctions.parties.actions import terms
from auctions.setup.actions import lifecycle
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from tests.auctions.closing.factories import (
    MINUTE,
    OUTAGE,
    go_ahead,
    hold,
    propose_reopening,
    reopen,
    two_bidders,
)
from tests.auctions.console_client import (
    REASONS,
    get_page,
    page_text_for,
    submit_ok,
    submit_refused,
    typed_time,
    url_for,
)
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.auctions.portal_client import form_fields
from tests.members.factories import sign_in
from tests.waterfall.reports.helpers import pdf_text

pytestmark = pytest.mark.django_db


def funds_charged(house):
    charged = millions_charged(house.release())
    assert FIRST_LAYERS.items() <= charged.items()
    said = StringIO()
    call_command("verify", stdout=said)
    assert said.getvalue().startswith("All is in order")
    return {payer.split()[0]: amount for payer, amount in charged.items() if payer not in FIRST_LAYERS}


def test_going_ahead_lifts_the_requirement_of_a_firm_on_record_and_of_no_other():
    house = go_ahead(hold(two_bidders()))
    assert house.requirements() == {"A": 25, "B": 25, "D": 25}
    assert "no longer have a requirement" in house.notices("C", "terms")[-1].body
    assert all(OUTAGE in house.notices(firm, "held")[-1].body for firm in "ABCD")
    assert funds_charged(house) == {"D": 20, "A": 2, "B": 2, "C": 2}


def test_a_requirement_that_was_lifted_comes_back_in_a_second_auction():
    house = House(members="ABCD").announce().open()
    go_ahead(hold(house)).release()
    # Nobody bid, so the whole lot is offered again, and each of four equal funds starts from a quarter.
    assert house.repeat().announce().requirements() == dict.fromkeys("ABCD", 25)


def test_managers_see_the_gap_name_a_firm_and_go_ahead_and_the_report_records_it():
    house = hold(two_bidders())
    auction, c, d = house.auction, house.party("C"), house.party("D")
    page = page_text_for(house.manager, "close", auction)
    assert "Bids could not be taken for 30 seconds" in page
    assert f"{c} Kept out The clearing house could not take it" in page
    assert f"{d} No failed attempt Short on lot 1" in page
    assert "The close is held" in page_text_for(house.traders["D"], "auction", auction)

    assert "required" in submit_refused(house.manager, "go_ahead", auction, reason="")
    submit_ok(house.manager, "go_ahead", auction, reason=OUTAGE, named=d.pk)
    assert "Another manager must" in submit_refused(house.manager, "answer_hold", auction, granted="yes")
    assert not house.at(clock.now()).auction.is_book_open
    stale = sign_in(Client(), house.approver, fresh=False).get(url_for("answer_hold", auction))
    assert stale.status_code == 302
    assert f"Also named as kept out {d}" in page_text_for(house.approver, "answer_hold", auction)
    submit_ok(house.approver, "answer_hold", auction, granted="yes")

    assert funds_charged(house.at(clock.now())) == dict.fromkeys("ABCD", 6.5)
    report = pdf_text(house, house.manager, "report.pdf")
    for words in (
        "The close was held",
        "for 30 seconds",
        f"went ahead after the held close, as {house.manager.name} proposed",
        OUTAGE,
        f"The requirement of {c} on lot 1 was lifted",
        f"The requirement of {d} on lot 1 was lifted",
    ):
        assert words in report


def test_a_kept_out_affiliate_is_relieved_of_the_requirement_that_it_took_over():
    house = House(members="ABCD", other_losses=44 * M)
    house.register("C", affiliate_group="CD").register("D", affiliate_group="CD").announce()
    offer = terms.offer_transfer(house.party("D"), by=house.traders["D"], taker=house.party("C"))
    terms.answer_transfer(offer, by=house.traders["C"], granted=True)
    house.open().submit("A", bid(1, 50, -10 * M))
    house.submit("B", bid(1, 50, -12 * M))
    assert funds_charged(go_ahead(hold(house))) == dict.fromkeys("ABCD", 6.5)


def test_lifting_never_lowers_the_standing_of_a_firm_whose_earlier_bids_met_its_requirement():
    house = two_bidders()
    # Its best 25% is senior. With no requirement its average of −48.25m would count, which is subordinate.
    house.submit("C", bid(1, 25, -13 * M), bid(1, 75, -60 * M))
    assert funds_charged(go_ahead(hold(house, "CD"))) == dict.fromkeys("ABCD", 6.5)


def test_where_members_are_ranked_a_kept_out_firm_is_not_ranked_by_the_bids_it_could_not_replace():
    house = two_bidders("iceu-2020")
    house.submit("C", bid(1, 25, -60 * M))
    house.submit("D", bid(1, 25, -13 * M))
    # C is unranked, so it joins the top step. D ranks lowest, and the house's fund comes before the winners.
    assert funds_charged(go_ahead(hold(house))) == {"D": 20, "house": 6}


def test_reopening_gives_the_postponement_that_the_outage_prevented():
    house = hold(two_bidders())
    auction, until = house.auction, house.auction.closes_at + 30 * MINUTE
    with pytest.raises(Conflict, match="two managers reopen"):
        lifecycle.postpone_close(auction, by=house.manager, until=until, **REASONS)
    with pytest.raises(Conflict, match="You will be told if bidding is reopened"):
        house.submit("C", bid(1, 25, -13 * M))
    submit_ok(house.manager, "reopen", auction, until=typed_time(until), **REASONS)
    submit_ok(house.approver, "answer_hold", auction, granted="yes")
    assert {house.notices(firm, "changed")[-1].subject for firm in "ABCD"} == {"Bidding has been reopened"}
    house.at(clock.now()).submit("D", bid(1, 25, -13 * M))
    # C had its fresh chance and did not take it.
    assert house.close().auction.closes_at == until
    assert funds_charged(house) == {"C": 20, "A": 2, "B": 2, "D": 2}
    assert "Bidding was reopened for everyone" in pdf_text(house, house.manager, "report.pdf")


def test_reopening_beyond_the_terms_hour_takes_its_own_reason():
    house = hold(two_bidders())
    hour = house.auction.closes_at + 60 * MINUTE
    late = {"until": typed_time(hour + MINUTE), **REASONS}
    assert "Say why the close must be later" in submit_refused(house.manager, "reopen", house.auction, **late)
    reopen(house, hour + MINUTE, overrun_reason="The repair takes an hour.")
    assert "[5.9]: The repair takes an hour." in house.notices("C", "changed")[-1].body
    house.submit("C", bid(1, 25, -13 * M))
    assert funds_charged(house.close()) == {"D": 20, "A": 2, "B": 2, "C": 2}
    assert "The repair takes an hour." in pdf_text(house, house.manager, "report.pdf")


def test_a_second_outage_holds_the_reopened_close_and_lifts_only_its_own_victims():
    house = hold(two_bidders())
    reopen(house, house.auction.closes_at + 60 * MINUTE)
    assert funds_charged(go_ahead(hold(house, "D"))) == {"C": 20, "A": 2, "B": 2, "D": 2}


def test_reopened_bidding_lasts_at_least_15_minutes_from_the_approval():
    house = hold(two_bidders())
    closes_at = house.auction.closes_at
    with pytest.raises(Refused, match="Firms need time to bid"):
        propose_reopening(house, closes_at + 15 * MINUTE)
    proposal = propose_reopening(house, closes_at + 20 * MINUTE)
    house.at(closes_at + 6 * MINUTE)
    with pytest.raises(Refused, match="less than 15 minutes"):
        holds.answer_proposal(proposal, by=house.approver, granted=True)
    assert house.at(clock.now()).auction.is_held_at(clock.now())


def test_one_proposal_at_a_time_is_answered_once_and_by_another_manager():
    house = hold(two_bidders())
    auction = house.auction
    first = propose_reopening(house, auction.closes_at + 30 * MINUTE)
    with pytest.raises(Conflict, match="awaits a second manager"):
        holds.propose_going_ahead(auction, by=house.approver, reason=OUTAGE)
    with pytest.raises(Refused, match="Another manager"):
        holds.answer_proposal(first, by=house.manager, granted=True)
    with pytest.raises(PermissionDenied):
        holds.answer_proposal(first, by=house.committee, granted=True)
    read_earlier = get_page(house.approver, "answer_hold", auction)
    holds.answer_proposal(first, by=house.manager, granted=False, reason="Too short")
    second = holds.propose_going_ahead(auction, by=house.manager, reason=OUTAGE)
    sent = read_earlier.client.post(
        url_for("answer_hold", auction), form_fields(read_earlier) | {"granted": "yes"}
    )
    assert sent.status_code == 409
    with pytest.raises(Conflict, match="no longer awaits"):
        holds.answer_proposal(first, by=house.approver, granted=True)
    holds.answer_proposal(second, by=house.approver, granted=True)
    with pytest.raises(Conflict, match="only while the close is held"):
        holds.answer_proposal(second, by=house.approver, granted=True)


def test_a_held_auction_can_be_abandoned_and_its_bids_are_never_opened():
    house = hold(two_bidders())
    lifecycle.abandon(house.auction, by=house.manager, **REASONS)
    assert not house.at(clock.now()).auction.is_book_open
    assert not house.auction.is_held_at(clock.now())
