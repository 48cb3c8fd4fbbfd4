"""Verifies every receipt, and that the bids in force are the receipted ones."""

from collections.abc import Iterable, Mapping

from auctions.bidding.receipts import full_receipt
from auctions.book import bid_id, decrypt_bids
from auctions.models import Auction, AuctionState, ManualEntry, Mistake, RequestStatus, Submission
from auctions.rules.field_reader import printable
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical
from waterfall.verification.errors import check, entry_details, guard_unreadable
from waterfall.verification.signatures import signer_error

_TIMINGS = ("auction.announced", "auction.timed", "close.postponed", "close.brought_forward")


def audit_entries(auction: Auction, *actions: str) -> list[AuditEntry]:
    return list(AuditEntry.objects.filter(subject=audit.subject_key(auction), action__in=actions))


def check_submissions_exist() -> int:
    """Returns how many submissions there are."""
    stored = set(Submission.objects.values_list("log_number", flat=True))
    for entry in AuditEntry.objects.filter(action="submission.received").iterator():
        receipt = entry_details(entry)["receipt"]
        check(
            entry.number in stored,
            f"Entry {entry.number} of the audit log has receipt {receipt}, which is missing.",
        )
    return len(stored)


def check_book(auction: Auction) -> None:
    entries = {entry.number: entry for entry in audit_entries(auction, "submission.received")}
    rows = Submission.objects.filter(party__auction=auction).select_related("party").order_by("log_number")
    for submission in rows.iterator(chunk_size=100):
        with guard_unreadable(f"Receipt {submission.pk}"):
            _check_receipt(submission, auction, entries.pop(submission.log_number, None))
    for number in entries:
        check(
            False, f"The submission in entry {number} of the audit log is no longer in auction {auction.pk}."
        )
    submissions = list(rows.defer("sealed"))
    last = _latest_by_party(submissions)
    for party in auction.parties.all():
        check(
            party.submission_id == (last[party.pk].pk if party.pk in last else None),
            f"In auction {auction.pk}, the submission in force for {printable(party.code)} is not its last.",
        )
    _check_close(auction, submissions)
    if auction.announced_at:
        _check_sealed_until_close(auction)


def _check_receipt(submission: Submission, auction: Auction, entry: AuditEntry | None) -> None:
    name, receipt = f"Receipt {submission.pk}", full_receipt(submission, auction)
    error = signer_error(receipt)
    check(not error, f"{name}: {error}")
    check(len(receipt["bids"]) == submission.bid_count, f"{name} has the wrong count of bids.")
    expected = {"receipt": receipt["id"]} | {key: receipt[key] for key in ("party", "digest", "received_at")}
    check(
        entry and expected.items() <= entry_details(entry).items(),
        f"{name} is not what entry {submission.log_number} of the audit log records.",
    )
    check(
        submission.received_at < auction.window[1],
        f"{name} is dated after the close of auction {auction.pk}.",
    )


def _latest_by_party(submissions: Iterable[Submission]) -> dict[int, Submission]:
    """The last to arrive, which need not be the last to be stored."""
    arrivals = sorted(submissions, key=lambda each: (each.received_at, each.log_number))
    return {submission.party_id: submission for submission in arrivals}


def _check_close(auction: Auction, submissions: list[Submission]) -> None:
    closes = audit_entries(auction, "bidding.closed")
    is_closed = auction.state in (AuctionState.CLOSED, AuctionState.RELEASED)
    check(
        len(closes) == is_closed or auction.state == AuctionState.ABANDONED,
        f"Auction {auction.pk} and the audit log disagree on whether it has closed.",
    )
    for close in closes:
        in_force = _latest_by_party(each for each in submissions if each.log_number < close.number)
        book = canonical.digest(sorted(each.digest for each in in_force.values()))
        record = entry_details(close)
        check(
            record["book"] == book, f"The book of auction {auction.pk} is not the one recorded at its close."
        )
        check(
            record["closes_at"] == canonical.format_utc(auction.window[1]),
            f"The close of auction {auction.pk} is not at the time that the audit log records.",
        )
        approved = _approved_entries(auction)
        for late in (each for each in submissions if each.log_number > close.number):
            check(
                late.pk in approved, f"Receipt {late.pk} came after the close, with no approved manual entry."
            )


def _check_sealed_until_close(auction: Auction) -> None:
    """Check the close against the log, because editing it in the database would reveal the bids early."""
    closes_at = auction.window[1]
    # A drill's closing time has no consequences, so it is not checked.
    if not auction.default.is_drill:
        timings = [entry_details(entry) for entry in audit_entries(auction, *_TIMINGS)]
        check(
            timings
            and timings[-1].get("until", timings[-1].get("closes_at")) == canonical.format_utc(closes_at),
            f"The close of auction {auction.pk} is not the one that was last announced.",
        )
    for entry in audit_entries(auction, "book.opened"):
        check(
            entry.at >= closes_at,
            f"Entry {entry.number} of the audit log opens the book of auction {auction.pk} before its close.",
        )


def _approved_entries(auction: Auction) -> set[object]:
    """The receipts of those manual entries that the log shows a second manager approving."""
    approvals = {entry_details(entry)["entry"] for entry in audit_entries(auction, "entry.granted")}
    entries = ManualEntry.objects.filter(party__auction=auction, standing=RequestStatus.GRANTED).defer(
        "sealed"
    )
    return {
        entry.submission_id
        for entry in entries
        if str(entry.pk) in approvals and entry.asked_by_id != entry.answered_by_id
    }


def receipted_bids(auction: Auction) -> dict[str, Mapping[str, object]]:
    """What a released case must hold, apart from rulings: the bids in force and the allowed corrections."""
    bids: dict[str, Mapping[str, object]] = {}
    for party in auction.parties.exclude(submission=None).select_related("submission"):
        for number, bid in enumerate(decrypt_bids(party.submission, auction), 1):
            bids[bid_id(party, number)] = {**bid, "bidder": party.code}
    allowed = {entry_details(entry)["bid"] for entry in audit_entries(auction, "mistake.corrected")}
    corrected = Mistake.objects.filter(submission__party__auction=auction, is_corrected=True)
    for mistake in corrected.select_related("submission__party"):
        party = mistake.submission.party
        original = bid_id(party, mistake.bid_number)
        if party.submission_id == mistake.submission_id and original in allowed:
            bids[f"{original}c"] = mistake.decrypt_content(auction)["correction"] | {"bidder": party.code}
    return bids
