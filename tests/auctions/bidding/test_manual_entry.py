"""A manager enters bids for a firm, and a second manager answers."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from auctions.bidding.actions.manual_entries import answer_entry, enter_for_firm
from auctions.models import ManualEntry
from dmsite.errors import Conflict, Refused
from dmsite.models import AuditEntry
from tests.auctions.factories import House, bid
from tests.auctions.portal_client import fields_of, in_force, row, send, visit
from tests.members.helpers import logged, words

pytestmark = pytest.mark.django_db
SECOND = timedelta(seconds=1)


@pytest.fixture
def house():
    return House().open().usual_bids().close()


def enter(house, *bids, **options):
    options = {
        "by": house.manager,
        "received_at": house.auction.closes_at - SECOND,
        "channel": "E-mail",
    } | options
    return enter_for_firm(house.party("A"), list(bids or [bid(1, 60, -7)]), **options)


def arrival(moment):
    return {"received_at": f"{timezone.localtime(moment):%Y-%m-%dT%H:%M:%S}", "channel": "By telephone"}


def test_bids_count_from_their_time_of_receipt_once_a_second_manager_approves(house):
    received_at = house.auction.closes_at - SECOND
    form = visit(house, house.manager, "enter_for_firm", house.party("A").pk)
    page = send(form, row(1, "60", "receive", "4,321,987") | arrival(received_at), step="review")
    assert "You receive USD 4,321,987.00 for 60% of lot 1" in words(page)
    send(page, step="submit")
    entry = ManualEntry.objects.get()
    assert in_force(house, "A")[0]["size"] == "50"
    with pytest.raises(Refused, match="entered"):
        house.propose()

    page = visit(house, house.approver, "manual_entry", entry.pk)
    assert "You receive USD 4,321,987.00 for 60% of lot 1" in words(page)
    assert len(logged("entry.seen")) == 1
    send(page, granted="yes")
    submission = house.party("A").submission
    assert (submission.received_at, in_force(house, "A")[0]["cash"]) == (received_at, "-4321987")
    assert str(submission.pk) in house.notices("A", "entry")[0].body
    assert "The house, for your firm (By telephone)" in words(visit(house, "A", "receipt", submission.pk))
    assert not AuditEntry.objects.filter(details__contains="4321987").exists()

    seen = len(logged("entry.seen"))
    for page_again in (visit(house, house.auditor, "manual_entry", entry.pk), send(page, granted="no")):
        assert "4,321,987" not in page_again.text
    assert len(logged("entry.seen")) == seen


def test_the_managers_pages_never_open_the_firms_sealed_bids():
    house = House().open()
    house.submit("A", bid(1, "61.2345", "-987654321"))
    house.at(house.auction.opens_at + 60 * SECOND)
    form = visit(house, house.manager, "enter_for_firm", house.party("A").pk)
    typed = row(1, "50", "pay", "1") | arrival(house.auction.opens_at + 50 * SECOND)
    pages = [form, send(form, typed, step="review"), send(form, typed, step="outlook", only="1")]
    assert [page.status_code for page in pages] == [200] * 3
    assert not any("61.2345" in page.text or "987,654" in page.text for page in pages)


def test_faults_in_the_time_and_in_the_bids_keep_what_was_typed(house):
    form = visit(house, house.manager, "enter_for_firm", house.party("A").pk)
    late = row(1, "60", "pay", "5") | arrival(house.auction.closes_at)
    for typed, fault in (
        (late, "must have arrived while bidding was open"),
        (late | {"channel": "", "size-1": "101"}, "This field is required"),
    ):
        page = send(form, typed, step="review")
        assert (page.status_code, fault in words(page)) == (422, True)
        assert typed.items() <= fields_of(page).items()
    assert late.items() <= fields_of(send(form, late, add="1")).items()


def test_a_firms_file_fills_in_the_managers_form(house):
    upload = visit(house, house.manager, "upload_for_firm", house.party("A").pk)
    form = send(upload, pasted="lot,size,price\n1,60,-7.01")
    send(send(form, arrival(house.auction.closes_at - SECOND), step="review"), step="submit")
    assert ManualEntry.objects.get().content(house.auction)["bids"] == [bid(1, 60, "-7.01", account="house")]


def test_nobody_approves_their_own_entry_but_they_may_take_it_back(house):
    entry = enter(house)
    with pytest.raises(Refused, match="Another manager"):
        answer_entry(entry, by=house.manager, granted=True)
    page = visit(house, house.manager, "manual_entry", entry.pk)
    assert 'value="yes"' not in page.text
    assert "Say why" in words(send(page, granted="no"))
    send(page, granted="no", reason="Mistyped")
    assert "Mistyped" in house.notices("A", "entry")[0].body
    assert in_force(house, "A")[0]["size"] == "50"


def test_an_entry_is_refused_out_of_time_out_of_turn_or_against_the_rules(house):
    opens_at, closes_at = house.auction.window
    for moment in (opens_at - SECOND, closes_at):
        with pytest.raises(Refused, match="while bidding was open"):
            enter(house, received_at=moment)
    with pytest.raises(Conflict, match="made a later submission"):
        enter(house, received_at=opens_at)
    with pytest.raises(Refused, match="most is 100%"):
        enter(house, bid(1, 60, 1), bid(1, 60, 1))
    with pytest.raises(PermissionDenied):
        enter(house, by=house.traders["A"])
    enter(house)
    with pytest.raises(Conflict, match="already awaiting approval"):
        enter(house)


def test_the_firms_own_later_submission_stands():
    house = House().open()
    with pytest.raises(Refused, match="has not come yet"):
        enter(house)
    entry = enter(house, received_at=house.auction.opens_at)
    house.submit("A", bid(1, 50, -1))
    with pytest.raises(Conflict, match="made a later submission"):
        answer_entry(entry, by=house.approver, granted=True)
    assert (ManualEntry.objects.get().is_pending, in_force(house, "A")[0]["size"]) == (True, "50")


def test_an_entry_voids_the_proposal_and_none_is_taken_after_the_release(house):
    house.propose()
    entry = enter(house)
    house.auction.refresh_from_db()
    assert house.auction.proposed_at is None
    answer_entry(entry, by=house.approver, granted=True)
    house.release()
    with pytest.raises(Conflict, match="has been released"):
        enter(house)
