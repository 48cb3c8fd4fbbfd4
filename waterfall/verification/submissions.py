"""Verifies every receipt, and that the bids in force are the receipted ones."""

from collections.abc import Iterable, Mapping

from auctions.bidding.checkreceipt_command import flaw_in
from auctions.bidding.receipts import receipt_of
from auctions.book import bid_id, bids_in
from auctions.models import Auction, ManualEntry, Mistake, Standing, State, Submission
from auctions.rules.field_reader import shown
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical, keys
from waterfall.verification.errors import details, insist, reading

_TIMINGS = ("auction.announced", "auction.timed", "close.postponed", "close.brought_forward")


def logged(auction: Auction, *actions: str) -> list[AuditEntry]:
    return list(AuditEntry.objects.filter(subject=audit.subject_of(auction), action__in=actions))


def check_none_is_missing() -> int:
    """Returns how many submissions there are."""
    stored = set(Submission.objects.values_list("log_number", flat=True))
    for entry in AuditEntry.objects.filter(action="submission.received").iterator():
        receipt = details(entry)["receipt"]
        insist(
            entry.number in stored,
            f"Entry {entry.number} of the audit log has receipt {receipt}, which is missing.",
        )
    return len(stored)


def check_book(auction: Auction) -> None:
    entries = {entry.number: entry for entry in logged(auction, "submission.received")}
    rows = Submission.objects.filter(party__auction=auction).select_related("party").order_by("log_number")
    for submission in rows.iterator(chunk_size=100):
        with reading(f"Receipt {submission.pk}"):
            _check_receipt(submission, auction, entries.pop(submission.log_number, None))
    for number in entries:
        insist(
            False, f"The submission in entry {number} of the audit log is no longer in auction {auction.pk}."
        )
    submissions = list(rows.defer("sealed"))
    last = _last_of_each(submissions)
    for party in auction.parties.all():
        insist(
            party.submission_id == (last[party.pk].pk if party.pk in last else None),
            f"In auction {auction.pk}, the submission in force for {shown(party.code)} is not its last.",
        )
    _check_close(auction, submissions)
    if auction.announced_at:
        _check_seal(auction)


def _check_receipt(submission: Submission, auction: Auction, entry: AuditEntry | None) -> None:
    name, receipt = f"Receipt {submission.pk}", receipt_of(submission, auction)
    flaw = flaw_in(receipt, keys.public_key())
    insist(not flaw, f"{name}: {flaw}")
    insist(len(receipt["bids"]) == submission.bid_count, f"{name} does not count its bids rightly.")
    expected = {"receipt": receipt["id"]} | {key: receipt[key] for key in ("party", "digest", "received_at")}
    insist(
        entry and expected.items() <= details(entry).items(),
        f"{name} is not what entry {submission.log_number} of the audit log records.",
    )
    insist(
        submission.received_at < auction.window[1],
        f"{name} is dated after the close of auction {auction.pk}.",
    )


def _last_of_each(submissions: Iterable[Submission]) -> dict[int, Submission]:
    return {submission.party_id: submission for submission in submissions}


def _check_close(auction: Auction, submissions: list[Submission]) -> None:
    closes = logged(auction, "bidding.closed")
    is_closed = auction.state in (State.CLOSED, State.RELEASED)
    insist(
        len(closes) == is_closed or auction.state == State.ABANDONED,
        f"Auction {auction.pk} and the audit log disagree on whether it has closed.",
    )
    for close in closes:
        in_force = _last_of_each(each for each in submissions if each.log_number < close.number)
        book = canonical.digest(sorted(each.digest for each in in_force.values()))
        record = details(close)
        insist(
            record["book"] == book, f"The book of auction {auction.pk} is not the one recorded at its close."
        )
        insist(
            record["closes_at"] == canonical.time_text(auction.window[1]),
            f"The close of auction {auction.pk} is not at the time that the audit log records.",
        )
        approved = _approved_entries(auction)
        for late in (each for each in submissions if each.log_number > close.number):
            insist(
                late.pk in approved, f"Receipt {late.pk} came after the close, with no approved manual entry."
            )


def _check_seal(auction: Auction) -> None:
    """Check the close against the log, because editing it in the database would reveal the bids early."""
    closes_at = auction.window[1]
    # A drill's closing time has no consequences, so it is not checked.
    if not auction.default.is_drill:
        timings = [details(entry) for entry in logged(auction, *_TIMINGS)]
        insist(
            timings
            and timings[-1].get("until", timings[-1].get("closes_at")) == canonical.time_text(closes_at),
            f"The close of auction {auction.pk} is not the one that was last announced.",
        )
    for entry in logged(auction, "book.opened"):
        insist(
            entry.at >= closes_at,
            f"Entry {entry.number} of the audit log opens the book of auction {auction.pk} before its close.",
        )


def _approved_entries(auction: Auction) -> set[object]:
    """The receipts of those manual entries that the log shows a second manager approving."""
    approvals = {details(entry)["entry"] for entry in logged(auction, "entry.granted")}
    entries = ManualEntry.objects.filter(party__auction=auction, standing=Standing.GRANTED).defer("sealed")
    return {
        entry.submission_id
        for entry in entries
        if str(entry.pk) in approvals and entry.asked_by_id != entry.answered_by_id
    }


def bids_receipted(auction: Auction) -> dict[str, Mapping[str, object]]:
    """What a released case must hold, rulings apart: the bids in force, and the corrections that were allowed."""
    bids: dict[str, Mapping[str, object]] = {}
    for party in auction.parties.exclude(submission=None).select_related("submission"):
        for number, bid in enumerate(bids_in(party.submission, auction), 1):
            bids[bid_id(party, number)] = {**bid, "bidder": party.code}
    allowed = {details(entry)["bid"] for entry in logged(auction, "mistake.corrected")}
    corrected = Mistake.objects.filter(submission__party__auction=auction, is_corrected=True)
    for mistake in corrected.select_related("submission__party"):
        party = mistake.submission.party
        original = bid_id(party, mistake.bid_number)
        if party.submission_id == mistake.submission_id and original in allowed:
            bids[f"{original}c"] = mistake.content(auction)["correction"] | {"bidder": party.code}
    return bids
