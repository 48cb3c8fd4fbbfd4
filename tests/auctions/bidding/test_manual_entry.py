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
from tests.auctions.portal_client import bid_row_fields, form_fields, get_page, stored_bids, submit_form
from tests.members.helpers import audit_details, page_text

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
    form = get_page(house, house.manager, "enter_for_firm", house.party("A").pk)
    page = submit_form(
        form, bid_row_fields(1, "60", "receive", "4,321,987") | arrival(received_at), step="review"
    )
    assert "You receive USD 4,321,987.00 for 60% of lot 1" in page_text(page)
    submit_form(page, step="submit")
    entry = ManualEntry.objects.get()
    assert stored_bids(house, "A")[0]["size"] == "50"
    with pytest.raises(Refused, match="entered"):
        house.propose()

    page = get_page(house, house.approver, "manual_entry", entry.pk)
    assert "You receive USD 4,321,987.00 for 60% of lot 1" in page_text(page)
    assert len(audit_details("entry.seen")) == 1
    submit_form(page, granted="yes")
    submission = house.party("A").submission
    assert (submission.received_at, stored_bids(house, "A")[0]["cash"]) == (received_at, "-4321987")
    assert str(submission.pk) in house.notices("A", "entry")[0].body
    assert "The clearing house, for your firm (By telephone)" in page_text(
        get_page(house, "A", "receipt", submission.pk)
    )
    assert not AuditEntry.objects.filter(details__contains="4321987").exists()

    seen = len(audit_details("entry.seen"))
    for page_again in (
        get_page(house, house.auditor, "manual_entry", entry.pk),
        submit_form(page, granted="no"),
    ):
        assert "4,321,987" not in page_again.text
    assert len(audit_details("entry.seen")) == seen


def test_the_managers_pages_never_open_the_firms_sealed_bids():
    house = House().open()
    house.submit("A", bid(1, "61.2345", "-987654321"))
    house.at(house.auction.opens_at + 60 * SECOND)
    form = get_page(house, house.manager, "enter_for_firm", house.party("A").pk)
    typed = bid_row_fields(1, "50", "pay", "1") | arrival(house.auction.opens_at + 50 * SECOND)
    pages = [
        form,
        submit_form(form, typed, step="review"),
        submit_form(form, typed, step="preview", only="1"),
    ]
    assert [page.status_code for page in pages] == [200] * 3
    assert not any("61.2345" in page.text or "987,654" in page.text for page in pages)


def test_errors_in_the_time_and_in_the_bids_keep_what_was_typed(house):
    form = get_page(house, house.manager, "enter_for_firm", house.party("A").pk)
    late = bid_row_fields(1, "60", "pay", "5") | arrival(house.auction.closes_at)
    for typed, error in (
        (late, "must have arrived while bidding was open"),
        (late | {"channel": "", "size-1": "101"}, "This field is required"),
    ):
        page = submit_form(form, typed, step="review")
        assert (page.status_code, error in page_text(page)) == (422, True)
        assert typed.items() <= form_fields(page).items()
    assert late.items() <= form_fields(submit_form(form, late, add="1")).items()


def test_a_firms_file_fills_in_the_managers_form(house):
    upload = get_page(house, house.manager, "upload_for_firm", house.party("A").pk)
    form = submit_form(upload, pasted="lot,size,price\n1,60,-7.01")
    submit_form(submit_form(form, arrival(house.auction.closes_at - SECOND), step="review"), step="submit")
    assert ManualEntry.objects.get().decrypt_content(house.auction)["bids"] == [
        bid(1, 60, "-7.01", account="house")
    ]


def test_nobody_approves_their_own_entry_but_they_may_take_it_back(house):
    entry = enter(house)
    with pytest.raises(Refused, match="Another manager"):
        answer_entry(entry, by=house.manager, granted=True)
    page = get_page(house, house.manager, "manual_entry", entry.pk)
    assert 'value="yes"' not in page.text
    assert "Say why" in page_text(submit_form(page, granted="no"))
    submit_form(page, granted="no", reason="Mistyped")
    assert "Mistyped" in house.notices("A", "entry")[0].body
    assert stored_bids(house, "A")[0]["size"] == "50"


def test_an_entry_is_refused_out_of_time_out_of_turn_or_against_the_rules(house):
    opens_at, closes_at = house.auction.window
    for moment in (opens_at - SECOND, closes_at):
        with pytest.raises(Refused, match="while bidding was open"):
            enter(house, received_at=moment)
    with pytest.raises(Conflict, match="made a later submission"):
        enter(house, received_at=opens_at)
    with pytest.raises(Refused, match="maximum is 100%"):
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
    assert (ManualEntry.objects.get().is_pending, stored_bids(house, "A")[0]["size"]) == (True, "50")


def test_an_entry_voids_the_proposal_and_none_is_taken_after_the_release(house):
    house.propose()
    entry = enter(house)
    house.auction.refresh_from_db()
    assert house.auction.proposed_at is None
    answer_entry(entry, by=house.approver, granted=True)
    house.release()
    with pytest.raises(Conflict, match="has been released"):
        enter(house)
