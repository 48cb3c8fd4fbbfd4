from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.models import Notice
from auctions.parties.actions.terms import set_terms
from auctions.setup.queries.monitor import submissions_by_period
from dmsite.db import clock
from dmsite.models import AuditEntry
from tests.auctions.console_client import get_page, page_text_for
from tests.auctions.factories import House, bid

pytestmark = pytest.mark.django_db


def test_the_flags_follow_submissions_and_requirements():
    house = House(members="ABCD").open()
    house.submit("A", bid(1, 15, 0), bid(1, 10, -1))
    house.submit("B", bid(1, 20, 0))
    house.submit("C", bid(1, 100, 0, all_or_nothing=True))
    assert house.short() == {"B", "D"}
    assert "Have submitted 3 of 4 Short of a requirement 2" in page_text_for(
        house.manager, "monitor", house.auction
    )
    set_terms(house.party("B"), [house.lot()], by=house.manager, reason="Agreed", requirement=Decimal(20))
    house.submit("A")
    assert house.short() == {"A", "D"}


@pytest.mark.parametrize(
    ("rulebook", "is_short"), [("icsg", False), ("iceu-original", True), ("icc-2023", True)]
)
def test_a_direct_customers_bids_count_for_its_member_under_icsg_alone(rulebook, is_short):
    house = House(rulebook, members="AB").admit("X", "A").open()
    house.submit("A", bid(1, 20, 0))
    house.submit("X", bid(1, 30, 0))
    assert ("A" in house.short()) == is_short
    house.submit("X")
    assert "A" in house.short()


def test_nothing_at_the_house_shows_a_price_or_a_size_before_the_close():
    house = House().open()
    house.submit("A", bid(1, "47.1357", -9_753_197))
    auction, firm, lot = house.auction, house.party("A"), house.lot()
    pages = [("home",), ("inbox",), ("default", house.default), ("audit_log",)]
    pages += [(name, auction) for name in ("auction", "monitor", "status", "lots", "parties", "sent_notices")]
    pages += [("party", auction, firm), ("lot", auction, lot), ("requirement", auction, firm, lot)]
    pages += [(name, auction, "csv") for name in ("requirements_download", "sent_notices_download")]
    texts = [page_text_for(house.manager, *page) for page in pages]
    texts += [get_page(house.manager, name, auction).text for name in ("submissions", "bid_form")]
    texts += [str(list(model.objects.values())) for model in (Notice, AuditEntry)]
    written = " ".join(texts).replace(",", "")
    assert "47.1357" not in written
    assert "9753197" not in written


def test_only_managers_watch_the_monitor():
    house = House().open().usual_bids()
    assert "Bank B" not in page_text_for(house.committee, "auction", house.auction)
    for person in (house.committee, house.auditor, house.traders["A"]):
        assert get_page(person, "monitor", house.auction).status_code == 403


def test_from_the_close_the_house_has_15_minutes_to_tell_the_winners():
    house = House().open().usual_bids().close()
    due = house.auction.closes_at + timedelta(minutes=15)
    header = page_text_for(house.manager, "status", house.auction)
    assert (f"Winners should hear by {clock.format_time(due)}" in header, "Overdue" in header) == (
        True,
        False,
    )
    assert "Overdue" in page_text_for(house.at(due).manager, "status", house.auction)
    assert house.release()["lots"]["1"]["outcome"] == "cleared"


def test_submissions_are_counted_in_their_periods_and_a_firm_only_once():
    house = House().open()
    opens_at, closes_at = house.auction.window
    house.submit("A", bid(1, 50, 0))
    house.at(opens_at + (closes_at - opens_at) / 2)
    house.submit("A", bid(1, 60, 0))
    house.submit("B", bid(1, 60, 0))
    periods = submissions_by_period(house.auction, clock.now())
    assert (periods[0].start, periods[-1].end) == (opens_at, closes_at)
    assert [(each.submissions, each.firms) for each in periods if each.submissions] == [(1, 1), (2, 2)]
    assert [each for each in periods if each.has_begun][-1].submissions == 2
