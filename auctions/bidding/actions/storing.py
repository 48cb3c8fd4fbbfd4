"""Sealing bids that have been checked, and writing them with their log entries and receipts."""

import secrets
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID, uuid4

from auctions.bidding import receipts
from auctions.book import BidBook
from auctions.models import Auction, Party, Submission
from auctions.parties.actions.requirements import flag_shortfalls
from auctions.rules.case_format import BidData
from dmsite.conf import limits
from dmsite.errors import require
from dmsite.records import audit, canonical, keys
from members.models import User


def seal(
    party: Party,
    bids: list[BidData],
    *,
    by: User,
    received_at: datetime,
    version: int,
    idempotency_key: str = "",
    receipt_id: UUID | None = None,
) -> Submission:
    """An unsaved submission. This needs no lock."""
    content: receipts.SubmissionContent = {"bids": bids, "salt": secrets.token_hex(32)}
    submission = Submission(
        id=receipt_id or uuid4(),
        party=party,
        by=by,
        received_at=received_at,
        version=version,
        bid_count=len(bids),
        idempotency_key=idempotency_key or None,
        digest=canonical.digest(content),
    )
    submission.encrypt_content(party.auction, content)
    return submission


def family_of(party: Party, parties: Sequence[Party]) -> list[Party]:
    """This party, and any of the others whose bids count together with its own."""
    if not party.auction.rulebook.customer_bids_count_for_member:
        return [party]
    member_id = party.member_id or party.pk
    related = (each for each in parties if each.is_admitted and member_id in (each.pk, each.member_id))
    return [party, *(each for each in related if each.pk != party.pk)]


class NewSubmissions:
    """What one holding of the auction's lock adds. Any number take the same few statements."""

    def __init__(self, auction: Auction) -> None:
        self._auction, self._bids_before = auction, auction.bids_in_force
        self._submissions: list[Submission] = []
        self._changed: dict[int, Party] = {}

    def put_in_force(self, submission: Submission, bids: list[BidData], book: BidBook) -> None:
        auction, party = self._auction, submission.party
        added = len(bids) - (party.submission.bid_count if party.submission else 0)
        most = limits.BIDS_IN_CASE
        require(auction.bids_in_force + added <= most, f"An auction holds at most {most:,} bids. Send fewer.")
        auction.bids_in_force += added
        party.submission = submission
        family = family_of(party, book.parties)
        flag_shortfalls(
            auction, family, {each.pk: book.of(each, bids if each is party else None) for each in family}
        )
        self._changed |= {each.pk: each for each in family}
        self.add(submission)

    def add(self, submission: Submission) -> None:
        """It gets its receipt, whether or not it is in force."""
        self._submissions.append(submission)

    def save(self) -> None:
        if not self._submissions:
            return
        auction = self._auction
        if auction.bids_in_force != self._bids_before:
            auction.save(update_fields=["bids_in_force"])
        # The log comes as late as it can, because every auction needs its lock.
        changed = list(self._changed.values())
        if len(changed) == 1:
            changed[0].save(update_fields=["submission", "short_on"])
        else:
            Party.objects.bulk_update(changed, ["submission", "short_on"])
        entries = audit.record_all(
            audit.Event(
                "submission.received",
                auction,
                each.by,
                {
                    "party": each.party.code,
                    "receipt": each.id,
                    "digest": each.digest,
                    "received_at": each.received_at,
                },
            )
            for each in self._submissions
        )
        for submission, entry in zip(self._submissions, entries, strict=True):
            submission.log_number, submission.log_hash = entry.number, entry.hash
            submission.signature = keys.sign(receipts.receipt_payload(submission))
        Submission.objects.bulk_create(self._submissions)
