"""Submitting bids: what is taken, what is refused, and that nothing is kept in the clear."""

from datetime import timedelta
from decimal import Decimal
from unittest.mock import ANY

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from auctions.bidding.actions import submissions
from auctions.parties.actions import terms
from auctions.setup.actions import lifecycle
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from dmsite.records import canonical
from tests.auctions.factories import NO_COMMITTEE, House, bid
from tests.auctions.portal_client import bid_row_fields, get_page, stored_bids, submit_form
from tests.members.helpers import audit_details

pytestmark = pytest.mark.django_db
MICROSECOND = timedelta(microseconds=1)


def errors_of(house, code, *bids):
    with pytest.raises(Refused) as refusal:
        house.submit(code, *bids)
    return {error.field: error.message for error in refusal.value.errors}


def test_a_submission_replaces_the_whole_of_the_last():
    house = House(lot_count=2).open()
    house.submit("A", bid(1, 50, -1), bid(2, 50, -2))
    submission = house.submit("A", bid(2, "40.00", "-3.50"))
    assert stored_bids(house, "A") == [bid(2, 40, "-3.5", account="house")]
    assert submission.digest == canonical.digest(submission.decrypt_content(house.auction))
    assert house.party("A").short_on == ["1"]
    house.submit("A")
    house.auction.refresh_from_db()
    assert (house.auction.bids_in_force, house.party("A").submissions.count()) == (0, 3)


def test_the_same_bids_never_have_the_same_digest():
    house = House().open()
    assert house.submit("A", bid(1, 50, -1)).digest != house.submit("A", bid(1, 50, -1)).digest


def test_the_window_is_exact_to_the_microsecond(monkeypatch):
    house = House().announce()
    opens_at, closes_at = house.auction.window
    moments = {opens_at - MICROSECOND: False, opens_at: True, closes_at - MICROSECOND: True, closes_at: False}
    for moment, is_taken in moments.items():
        monkeypatch.setattr(clock, "now", lambda moment=moment: moment)
        if is_taken:
            assert house.submit("A", bid(1, 50, -1)).received_at == moment
        else:
            with pytest.raises(Conflict, match=f"arrived at {clock.format_time(moment, seconds=True)}"):
                house.submit("A", bid(1, 50, -1))
    assert house.party("A").submission.received_at == closes_at - MICROSECOND


def test_each_error_is_named_at_its_field_and_the_earlier_bids_stay():
    house = House(lot_count=2).specify(min_size=Decimal(10)).specify("2", max_bids=1).open()
    house.submit("A", bid(1, 50, -1))
    cases = [
        ([bid(1, 0, 1)], "size"),
        ([bid(1, "10.00001", 1)], "size"),
        ([bid(1, "9.9999", 1)], "size"),
        ([bid(1, 101, 1)], "size"),
        ([bid(1, 60, 1), bid(1, "40.0001", 1)], "size"),
        ([bid(1, 50, 1, all_or_nothing=True)], "size"),
        ([bid(1, 100, 1, all_or_nothing=True)] * 2, "all_or_nothing"),
        ([bid(2, 10, 1)] * 2, "lot"),
        ([bid(3, 10, 1)], "lot"),
        ([bid(1, 10, "NaN")], "price"),
        ([bid(1, 10, "best + 1")], "price"),
        ([bid(1, 10, 1, condition="if we win lot 2")], "condition"),
        ([bid(1, 10, "1e999999")], "price"),
        ([bid(1, 10, 1, cash="1")], "cash"),
        ([{"lot": "1", "size": "10"}], "cash"),
        ([bid(1, 10, 1, account="sponsored")], "account"),
        ([bid(1, 10, 1, desk="\0")], "desk"),
        ([bid(1, 10, 1, ruling="accepted")], "ruling"),
    ]
    for bids, field in cases:
        assert list(errors_of(house, "A", *bids)) == [f"bids[{len(bids) - 1}].{field}"]
    assert stored_bids(house, "A") == [bid(1, 50, -1, account="house")]
    assert audit_details("submission.refused") == [
        {"party": "A", "why": "The bids had errors.", "received_at": ANY}
    ] * len(cases)


def test_too_many_bids_are_refused_before_they_are_read(monkeypatch):
    house = House().open()
    assert "at most 2,000 bids" in errors_of(house, "A", *[None] * 2001)["bids"]
    monkeypatch.setattr(limits, "BIDS_IN_CASE", 1)
    house.submit("A", bid(1, 50, -1))
    house.submit("A", bid(1, 50, -2))
    assert "An auction holds at most" in errors_of(house, "B", bid(1, 50, -1))[""]


def test_a_partys_own_terms_apply():
    house = House("icsg").specify(min_size=Decimal(10)).announce().admit("X", "A").open()
    terms.set_terms(house.party("A"), [house.lot()], by=house.manager, reason="Asked", may_bid_small=True)
    terms.set_terms(house.party("B"), [house.lot()], by=house.manager, reason="Unfit", barred=True)
    house.submit("A", bid(1, 1, -1))
    assert errors_of(house, "B", bid(1, 50, -1)) == {"bids[0].lot": "You are barred from lot 1."}
    assert list(errors_of(house, "C", bid(1, 100, -1, all_or_nothing=True))) == ["bids[0].all_or_nothing"]
    assert list(errors_of(house, "X", bid(1, 50, -1, account="house"))) == ["bids[0].account"]


def test_only_an_admitted_firms_own_trader_submits():
    house = House().open()
    for person in (house.traders["B"], house.viewer("A"), house.manager):
        with pytest.raises(PermissionDenied):
            submissions.submit(house.party("A"), [], by=person)
    house.invite("X", "A")
    assert "not been admitted" in errors_of(house, "X")[""]
    lifecycle.abandon(house.auction, by=house.manager, reason="Sold", not_practicable=NO_COMMITTEE)
    assert "abandoned" in errors_of(house, "A")[""]


def test_a_key_gets_its_first_receipt_and_undoes_nothing_later():
    house = House().open()
    first = house.submit("A", bid(1, 50, -1), idempotency_key="k")
    later = house.submit("A", bid(1, 50, -2))
    assert house.submit("B", bid(1, 50, -1), idempotency_key="k") != first
    assert house.close().submit("A", bid(1, "50.0", -1), idempotency_key="k", replaces="none") == first
    assert house.party("A").submission == later
    with pytest.raises(Refused, match="used for other bids"):
        house.submit("A", bid(1, 50, -3), idempotency_key="k")


def test_a_submission_must_name_the_one_that_it_replaces_if_it_names_any():
    house = House().open()
    first = house.submit("A", bid(1, 50, -1), replaces="none")
    with pytest.raises(submissions.StaleSubmission):
        house.submit("A", bid(1, 50, -2), replaces="none")
    house.submit("A", bid(1, 50, -3), replaces=str(first.pk))
    assert stored_bids(house, "A")[0]["price"] == "-3"


def everything_stored(client):
    cells = []
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            cursor.execute(f'SELECT * FROM "{table}"')
            cells += [bytes(c) if isinstance(c, memoryview) else c for row in cursor.fetchall() for c in row]
    return repr(
        [cells, dict(client.session), {name: cookie.value for name, cookie in client.cookies.items()}]
    )


def test_nothing_of_a_bid_is_stored_or_logged_in_the_clear(caplog):
    caplog.set_level("DEBUG")
    house = House("iceu-2020").open()
    form = get_page(house, "A", "bid_form")
    typed = bid_row_fields(1, "67.4219", "receive", "918273645", customer="Quokka")
    submit_form(form, typed, step="preview", only="1")
    assert (
        submit_form(form, typed | bid_row_fields(2, "73.9124", "pay", "564738291"), step="review").status_code
        == 422
    )
    submit_form(submit_form(form, typed, step="review"), step="submit")
    assert submit_form(form, typed, step="review").status_code == 409
    text = "lot,size,cash,direction\n1,81.7392,192837465,Pay\n"
    # The first is over the size at which Django would put an upload on disk.
    for content in (text + "?" * 3_000_000, text.replace("Pay", ""), text):
        upload = form.client.get(f"{house.auction.get_absolute_url()}bid/upload/")
        page = submit_form(upload, file=SimpleUploadedFile("bids.csv", content.encode()))
        assert not hasattr(page.wsgi_request.FILES["file"], "temporary_file_path")
    submit_form(page, step="submit")
    assert stored_bids(house, "A")[0]["cash"] == "192837465"

    stored = everything_stored(form.client) + caplog.text
    assert house.traders["A"].email in stored
    for secret in (
        "67.4219",
        "73.9124",
        "81.7392",
        "918273645",
        "918,273,645",
        "564738291",
        "192837465",
        "Quokka",
    ):
        assert secret not in stored
