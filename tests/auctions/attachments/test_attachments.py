from hashlib import sha256

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.attachments.actions import attach_file, remove_attachment
from auctions.models import Attachment, Lot, Notice
from auctions.portfolio.actions import positions
from auctions.portfolio.actions.lot_builder import slice_lot
from auctions.setup.actions.withdrawals import withdraw_contracts
from auctions.setup.queries.checklist import announcement_checks
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Conflict
from tests.api.client import api_client
from tests.auctions.console_client import REASONS, get_page, page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House
from tests.waterfall.reports.helpers import pdf_pages
from waterfall.verification.errors import VerificationError
from waterfall.verification.verify import verify

pytestmark = pytest.mark.django_db

FIRST, SECOND = b"<FpML>first</FpML>", b"<FpML>second</FpML>"
FIRST_DIGEST, SECOND_DIGEST = (sha256(content).hexdigest() for content in (FIRST, SECOND))


@pytest.fixture
def house():
    return House()


def attach(house, content=FIRST, name="trades.xml", send=submit_ok, **typed):
    typed = {"file": SimpleUploadedFile(name, content), "checked": "on"} | typed
    return send(house.manager, "attach_file", house.auction, house.lot(), **typed)


def download(house, attachment):
    return get_page(house.traders["A"], "attachment", house.auction, attachment)


def warnings(auction):
    return [
        problem
        for check in announcement_checks(auction, clock.now())
        for problem in check.problems
        if "attach" in problem
    ]


def test_bidders_get_the_file_and_its_digest_with_the_specifications(house):
    attach(house, description="The trades as FpML")
    attachment, trader = Attachment.objects.get(), house.traders["A"]
    assert download(house, attachment).status_code == 404
    house.announce()
    assert download(house, attachment).content == FIRST
    printed = " ".join(pdf_pages(get_page(trader, "specifications_pdf", house.auction, 1).content))
    shown = (
        page_text_for(trader, "lot", house.auction, house.lot()),
        page_text_for(trader, "specification", house.auction, 1),
    )
    for text in (printed, *shown):
        assert all(part in text for part in ("trades.xml", "The trades as FpML", FIRST_DIGEST))
    assert FIRST not in bytes(attachment.sealed)


@pytest.mark.parametrize("name", ["page.html", "picture.svg", "paper.pdf", "README", 'Zürich "x";.xml'])
def test_a_file_is_only_ever_downloaded(house, name):
    attach(house, b"<script>alert(1)</script>", name)
    answer = download(house.announce(), Attachment.objects.get())
    assert answer["Content-Disposition"].startswith("attachment; filename")
    assert (answer["Content-Type"], answer["X-Content-Type-Options"]) == (
        "application/octet-stream",
        "nosniff",
    )


def test_each_change_is_a_version_and_earlier_files_stay(house):
    attach(house)
    house.announce()
    assert "required" in attach(house, SECOND, send=submit_refused)
    attach(house, SECOND, reason="A coupon was wrong")
    first, second = Attachment.objects.all()
    submit_ok(house.manager, "remove_attachment", house.auction, second, reason="Not needed")
    versions = [
        page_text_for(house.traders["A"], "specification", house.auction, number) for number in (1, 2, 3)
    ]
    assert [(FIRST_DIGEST in text, SECOND_DIGEST in text) for text in versions] == [
        (True, False),
        (False, True),
        (False, False),
    ]
    assert [download(house, one).content for one in (first, second)] == [FIRST, SECOND]
    replaced, removed = house.notices("B", "changed")
    assert f"Lot 1. Attachment “trades.xml” is replaced (SHA-256 {SECOND_DIGEST})." in replaced.body
    assert "“trades.xml” is withdrawn" in removed.body
    verify()


def test_a_file_sent_twice_makes_one_version(house):
    attach(house.announce(), reason="As promised")
    assert "already attached" in attach(house, send=submit_refused, reason="As promised")
    assert Notice.objects.filter(kind="changed").count() == 3


def test_a_file_removed_from_a_draft_is_gone_for_good(house):
    attach(house)
    attach(house, SECOND)
    submit_ok(house.manager, "remove_attachment", house.auction, Attachment.objects.get())
    assert not Attachment.objects.exists()


def test_a_file_that_cannot_be_attached_is_refused_with_its_cause(house, monkeypatch):
    assert "empty" in attach(house, b"", send=submit_refused)
    assert "tick this" in attach(house, send=submit_refused, checked=None)
    for number in range(20):
        attach_file(house.lot(), by=house.manager, name=f"{number}.csv", content=FIRST)
    assert "at most 20" in attach(house, send=submit_refused)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 10)
    assert "the most that can be attached" in attach(house, name="1.csv", send=submit_refused)


def test_attachments_are_fixed_once_bidding_opens(house):
    attach(house)
    house.announce().open()
    with pytest.raises(Conflict, match="until bidding opens"):
        attach_file(house.lot(), by=house.manager, name="late", content=SECOND, reason="Late")
    with pytest.raises(Conflict, match="until bidding opens"):
        remove_attachment(Attachment.objects.get(), by=house.manager, reason="Late")


def test_a_withdrawal_of_contracts_marks_the_file_and_lets_it_be_replaced(house):
    extra = positions.add_position(
        house.default, by=house.manager, lot=house.lot(), contract="OIL", quantity=5, currency="USD"
    )
    attach(house)
    house.announce().open()
    withdraw_contracts(house.lot(), {extra.pk: 5}, by=house.manager, **REASONS)
    assert "contracts have changed since" in page_text_for(
        house.traders["A"], "lot", house.auction, house.lot()
    )
    attach(house, SECOND, reason="Without the oil")
    assert "contracts have changed since" not in page_text_for(
        house.traders["A"], "lot", house.auction, house.lot()
    )


def test_the_checklist_warns_of_a_file_older_than_its_lots_contents(house):
    attach(house)
    assert warnings(house.auction) == []
    slice_lot(house.lot(), by=house.manager, parts=2)
    assert "Lot 1 has changed since you attached “trades.xml”" in warnings(house.auction)[0]
    attach(house)
    assert warnings(house.auction) == []


def test_a_second_auction_starts_without_the_files_and_says_so(house):
    attach(house)
    house.announce().open().usual_bids()
    house.close().decide("fill", "1", "80")
    house.release()
    house.repeat()
    second = Lot.objects.exclude(follows=None).get()
    assert not second.attachments.exists()
    assert "In auction 1 it had “trades.xml”" in warnings(second.auction)[0]


def test_the_api_lists_and_gives_the_files():
    house = House("iceu-2020")
    attach(house)
    api = api_client(house.announce().traders["A"], house.auction)
    (listed,) = api.get("?positions=false").json()["lots"][0]["attachments"]
    assert (listed["name"], listed["size"], listed["sha256"]) == ("trades.xml", "18", FIRST_DIGEST)
    assert api.client.get(listed["url"]).content == FIRST
    assert [api.get(f"/attachments/{other}").status_code for other in ("x", "9" * 30, "0")] == [404] * 3
    assert house.party("A").viewings.filter(what__contains="trades.xml").count() == 1


@pytest.mark.parametrize("change", [{"sealed": b"\x01" * 60}, {"name": "other.xml"}, None])
def test_verification_finds_a_file_that_was_changed_or_lost(house, change):
    attach(house)
    house.announce()
    if change:
        Attachment.objects.update(**change)
    else:
        Attachment.objects.all().delete()
    with pytest.raises(VerificationError, match="Attachment"):
        verify()
