"""Each kind of tampering is done for real, with the triggers dropped in the test's own database."""

import json
import re
from datetime import timedelta
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection, transaction

from auctions.bidding.actions import manual_entries, mistakes, submissions
from auctions.bidding.receipts import full_receipt
from auctions.book import BidBook
from auctions.models import Auction, ManualEntry, Notice, Party, Position, Submission
from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical
from members.deposits.actions import apply_to_loss
from members.models import DepositEntry
from tests.auctions.factories import House, bid
from tests.auctions.portal_client import get_page
from waterfall.models import Award, Ledger, LedgerEntry, Result
from waterfall.results.actions import release as releasing
from waterfall.rules import replay

pytestmark = pytest.mark.django_db


def verify(*arguments):
    """The exit status, and what was printed."""
    printed = StringIO()
    try:
        call_command("verify", *arguments, stdout=printed, stderr=printed)
    except SystemExit as stop:
        return stop.code, printed.getvalue()
    return 0, printed.getvalue()


def drop_triggers():
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; DROP FUNCTION refuse_change CASCADE")
        else:
            for (name,) in cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                cursor.execute(f"DROP TRIGGER {name}")


@pytest.fixture
def closed():
    """A has submitted twice. X, a direct customer, does not bid, so its deposit pays."""
    house = House(other_losses=25_000_000).announce().admit("X", "A").open()
    house.submit("A", bid(1, 50, -11_000_000))
    return house.usual_bids().close()


@pytest.fixture
def released(closed):
    closed.release()
    drop_triggers()
    return closed


def rechain():
    head = audit.AuditHead()
    for entry in AuditEntry.objects.all():
        entry.hash = audit.entry_hash(entry, head.hash)
        entry.save()
        head = audit.AuditHead(entry.number, entry.hash)


def entry(number):
    return AuditEntry.objects.filter(number=number)


def reseal(row, auction, change):
    content = row.decrypt_content(auction)
    change(content)
    row.encrypt_content(auction, content)
    row.save()
    return content


def change_price(house, *, and_digest=False):
    submission = house.party("B").submission
    content = reseal(submission, house.auction, lambda content: content["bids"][0].update(price="-13000000"))
    if and_digest:
        Submission.objects.filter(pk=submission.pk).update(digest=canonical.digest(content))


def first_of_a(house):
    return house.party("A").submissions.first()


def cut_from(action):
    AuditEntry.objects.filter(number__gte=AuditEntry.objects.filter(action=action).last().number).delete()


TAMPERINGS = {
    "an entry's words": (lambda _: entry(3).update(actor="someone else"), "Entry 3 of the audit log has been changed"),
    "an entry's time": (lambda _: entry(3).update(at=clock.now()), "Entry 3 of the audit log has been changed"),
    "a removed entry": (lambda _: entry(3).delete(), "Entry 3 of the audit log is missing"),
    "a rewritten chain": (lambda _: (entry(3).update(actor="x"), rechain()), "is not the one that a notice"),
    "an emptied log": (lambda _: AuditEntry.objects.all().delete(), "Its end is cut off"),
    "a cut that a notice shows": (lambda _: cut_from("deposit.applied"), "but a notice of auction"),
    "a cut that a result shows": (lambda _: (cut_from("result.released"), Notice.objects.all().delete()), "but the result"),
    "a cut that a receipt shows": (lambda _: (cut_from("submission.received"), Notice.objects.all().delete()), "but receipt"),
    "garbled bids": (lambda _: Submission.objects.update(sealed=b"x"), "cannot be read"),
    "a resealed price": (change_price, "not the ones that the clearing house signed for"),
    "a resealed price and its digest": (lambda house: change_price(house, and_digest=True), "The signature"),
    "a receipt's time": (lambda _: Submission.objects.update(received_at=clock.now()), "The signature"),
    "a removed submission": (lambda house: first_of_a(house).delete(), "which is missing"),
    "an earlier submission in force": (
        lambda house: Party.objects.filter(code="A").update(submission=first_of_a(house)),
        "in force for A is not its last",
    ),
    "a moved close": (
        lambda _: Auction.objects.update(closes_at=clock.now() + timedelta(hours=1)),
        "not at the time that the audit log records",
    ),
    "a garbled key": (lambda _: Auction.objects.update(wrapped_key=b"x"), "cannot be read"),
    "a removed result": (
        lambda _: (LedgerEntry.objects.exclude(result=None).delete(), Result.objects.all().delete()),
        "releases a result that is missing",
    ),
    "a resealed result": (
        lambda house: reseal(Result.objects.get(), house.auction, lambda content: content["result"].update(loss="1")),
        "is not the one that entry",
    ),
    "a release undone": (lambda _: Auction.objects.update(state="closed"), "whether it has been released"),
    "an award's payment": (lambda _: Award.objects.update(payment=1), "do not add up"),
    "an award's contracts": (lambda _: Award.objects.update(quantities=[501, -150]), "do not share out"),
    "a sold position": (lambda _: Position.objects.update(quantity=2), "do not share out"),
    "an award's winner": (lambda house: Award.objects.update(bidder=house.party("C")), "to another account"),
    "a removed award": (lambda _: Award.objects.last().delete(), "not those of the winning bids"),
    "a removed ledger entry": (lambda _: LedgerEntry.objects.last().delete(), "posts an entry that no ledger has"),
    "a result left out of the ledger": (lambda _: LedgerEntry.objects.update(result=None), "is in no ledger"),
    "a ledger entry's time": (lambda _: LedgerEntry.objects.update(at=clock.now()), "is not the one that was logged"),
    "a ledger's currency": (lambda _: Ledger.objects.update(currency="EUR"), "is not the one that was logged"),
    "a garbled ledger entry": (lambda _: LedgerEntry.objects.update(sealed=b"x"), "cannot be read"),
    "a deposit's movement": (lambda _: DepositEntry.objects.update(amount=5), "is not in the audit log"),
    "a removed movement": (lambda _: DepositEntry.objects.last().delete(), "is not in the ledger"),
    "a charge that no result makes": (
        lambda house: apply_to_loss(house.party("X").deposit, by=house.manager, amount=Decimal(1), reference=""),
        "has not paid what the released results and statements charge",
    ),
}  # fmt: skip


def test_an_empty_installation_passes():
    assert verify()[0] == 0


def test_each_kind_of_tampering_is_named_without_a_price(released):
    for name, (tamper, words) in TAMPERINGS.items():
        with transaction.atomic():
            tamper(released)
            status, printed = verify()
            transaction.set_rollback(True)
        assert status == 1, name
        assert words in printed, name
        assert not re.search("1[0-3],?000,?000", printed), name
    status, printed = verify()
    assert status == 0
    assert "Receipts: 4. Released results: 1. Deposits: 1." in printed


def test_every_error_is_listed_and_each_once(released):
    entry(3).update(actor="someone else")
    entry(5).update(actor="someone else")
    Award.objects.update(payment=1)
    assert verify()[1].splitlines() == [
        "Entry 3 of the audit log has been changed.",
        "Entry 5 of the audit log has been changed.",
        f"The awards on lot 1 of auction {released.auction.pk} do not add up to the result's payments.",
    ]


def test_a_release_by_altered_rules_is_caught_though_the_log_agrees_with_it(closed, monkeypatch):
    monkeypatch.setattr(releasing, "replay", lambda case: replay(case) | {"uncovered": "1.00"})
    closed.release()
    assert "does not follow from its case: uncovered differs" in verify()[1]


@pytest.mark.parametrize(
    ("alter", "words"),
    [
        (lambda bids: bids[:-1], "leaves out bid C-1"),
        (lambda bids: [bids[0] | {"price": "-1"}, *bids[1:]], "has a bid A-1 that no receipt covers"),
    ],
)
def test_a_release_of_another_book_is_caught(closed, monkeypatch, alter, words):
    all_bids = BidBook.all_bids
    monkeypatch.setattr(BidBook, "all_bids", lambda book: alter(all_bids(book)))
    closed.release()
    monkeypatch.setattr(BidBook, "all_bids", all_bids)
    assert words in verify()[1]


def test_a_signed_submission_slipped_in_after_the_close_is_caught(closed):
    party = closed.party("C")
    early = closed.auction.opens_at
    submissions.store_submission(
        party, [], submissions.book_for_party(party), by=closed.traders["C"], received_at=early, version=1
    )
    assert "came after the close, with no approved manual entry" in verify()[1]


def test_a_close_that_was_brought_forward_in_the_database_is_caught():
    house = House().open().usual_bids()
    Auction.objects.update(closes_at=clock.now())
    house.close()
    assert "is not the one that was last announced" in verify()[1]


def test_a_look_at_the_book_while_its_state_was_falsified_is_caught():
    house = House().open().usual_bids()
    Auction.objects.update(state="closed")
    assert "12,000,000" in get_page(house, house.manager, "desk").text
    Auction.objects.update(state="open")
    assert "before its close" in verify()[1]


def test_an_approved_entry_and_a_corrected_mistake_pass(closed):
    arrived = closed.auction.closes_at - timedelta(minutes=1)
    made = manual_entries.enter_for_firm(
        closed.party("C"), [bid(1, 50, -1)], by=closed.manager, received_at=arrived, channel="Telephone"
    )
    manual_entries.answer_entry(made, by=closed.approver, granted=True)
    mistake = mistakes.report_mistake(
        closed.party("B"),
        by=closed.traders["B"],
        bid_number=1,
        explanation="A slip",
        correction={"price": "-2"},
    )
    mistakes.answer_mistake(mistake, by=closed.manager, granted=True, reason="A slip", corrected=True)
    assert closed.release()["lots"]["1"]["price"] == "-2.00"
    assert verify()[0] == 0
    ManualEntry.objects.update(answered_by=closed.manager)
    assert verify()[0] == 1


def test_a_firms_receipt_or_head_shows_a_cut_that_left_no_trace_in_the_database(tmp_path):
    house = House().open()
    submission = house.submit("A", bid(1, 50, -1))
    (file := tmp_path / "receipt.json").write_text(json.dumps(full_receipt(submission, house.auction)))
    given = [("--receipt", file), ("--head", f"{submission.log_number}:{submission.log_hash}")]
    assert [verify(*each)[0] for each in given] == [0, 0]
    drop_triggers()
    Party.objects.update(submission=None)
    submission.delete()
    cut_from("submission.received")
    assert verify()[0] == 0
    assert all("Its end is cut off" in verify(*each)[1] for each in given)
    with pytest.raises(Refused, match="--head"):
        verify("--head", "12")
