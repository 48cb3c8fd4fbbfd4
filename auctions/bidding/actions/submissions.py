"""Submitting bids [ICC 2.8, 3.10, 3.11; others 2.8, 3.7, 3.8]."""

import secrets
from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import Q, QuerySet

from auctions import preconditions
from auctions.bidding import receipts
from auctions.bidding.queries import allowed_accounts, validate_bids
from auctions.bids import validate_bid_fields
from auctions.book import BidBook, decrypt_bids
from auctions.locks import lock_auction, reload_party
from auctions.models import Lot, Party, Submission
from auctions.parties.actions.requirements import flag_shortfalls
from auctions.permissions import require_trader
from auctions.rules.case_format import BidData
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Conflict, Refused, require
from dmsite.records import audit, canonical, keys
from members.models import User

NO_SUBMISSION = "none"
"""What `replaces` names when the firm has not submitted before."""


class StaleSubmission(Conflict):
    """The bids, or the lots, have changed since the sender last saw them."""


def submit(
    party: Party,
    bids: object,
    *,
    by: User,
    idempotency_key: str = "",
    replaces: str | None = None,
    version: int | None = None,
) -> Submission:
    """Put these bids in place of all the party's earlier ones, or refuse them whole.

    `replaces` is the receipt, and `version` the specifications, that the sender last saw.
    """
    require_trader(by, party)
    try:
        return _submit(party, bids, by, idempotency_key, replaces, version)
    except Refused as refusal:
        audit_refusal(party, refusal, by=by)
        raise


def audit_refusal(party: Party, refusal: Refused, *, by: User) -> None:
    # An error message may quote a bid's size, so the audit log gets only a general one.
    why = str(refusal) if isinstance(refusal, Conflict) else "The bids had errors."
    audit.record("submission.refused", party.auction, by=by, party=party.code, why=why)


@transaction.atomic
def _submit(
    party: Party, sent: object, by: User, idempotency_key: str, replaces: str | None, version: int | None
) -> Submission:
    auction = party.auction
    now = lock_auction(auction)
    require(len(idempotency_key) <= 200, "An idempotency key has at most 200 characters.")
    reload_party(party, auction)
    if party.submissions.filter(idempotency_key=idempotency_key).exists():
        return _idempotent_submission(party, sent, idempotency_key)
    require_open(party, now)
    book = book_for_party(party)
    require_current(party, book.lots.values(), replaces=replaces, version=version)
    bids = validate_bids(party, sent, book)
    return store_submission(
        party, bids, book, by=by, received_at=now, version=auction.version, idempotency_key=idempotency_key
    )


def require_open(party: Party, now: datetime) -> None:
    if closed := preconditions.bid(party.auction, now):
        raise Conflict(f"{closed} This submission arrived at {clock.format_time(now, seconds=True)}.")
    if not party.is_admitted:
        raise Conflict("Your firm has not been admitted to this auction yet.")


def require_current(party: Party, lots: Iterable[Lot], *, replaces: str | None, version: int | None) -> None:
    if replaces is not None and replaces != receipt_in_force(party):
        raise StaleSubmission(
            "Your firm's bids have changed since you last saw them. Look at those in force first."
        )
    if version is not None and any(lot.changed_in_version > version for lot in lots):
        raise StaleSubmission(
            "A lot's contracts have changed since you last saw them. Check your bids again."
        )


def receipt_in_force(party: Party) -> str:
    return str(party.submission_id or NO_SUBMISSION)


def _idempotent_submission(party: Party, sent: object, idempotency_key: str) -> Submission:
    earlier = party.submissions.get(idempotency_key=idempotency_key)
    bids, errors = validate_bid_fields(sent, usual_account=allowed_accounts(party)[0])
    same = not errors and list(bids.values()) == decrypt_bids(earlier, party.auction)
    require(same, "That idempotency key was used for other bids.")
    return earlier


def _lots(auction_id: int) -> QuerySet[Lot]:
    terms = ("code", "name", "currency", "min_size", "max_bids", "changed_in_version", "withdrawn_at")
    return Lot.objects.filter(auction=auction_id).only(*terms)


def _related_parties(party_id: int, member_id: int) -> QuerySet[Party]:
    family = Party.objects.filter(Q(pk=member_id) | Q(member=member_id), is_admitted=True)
    return family.exclude(pk=party_id).select_related("submission")


def book_for_party(party: Party) -> BidBook:
    """The book of this party, and of any whose bids count together with its own."""
    auction, family = party.auction, [party]
    if auction.rulebook.customer_bids_count_for_member:
        family += _related_parties(party.pk, party.member_id or party.pk)
    return BidBook(auction, _lots(auction.pk), family)


def store_submission(
    party: Party,
    bids: list[BidData],
    book: BidBook,
    *,
    by: User,
    received_at: datetime,
    version: int,
    idempotency_key: str = "",
) -> Submission:
    """Seal, log and sign bids that have been checked, under the auction's lock."""
    auction = party.auction
    added = len(bids) - (party.submission.bid_count if party.submission else 0)
    most = limits.BIDS_IN_CASE
    require(auction.bids_in_force + added <= most, f"An auction holds at most {most:,} bids. Send fewer.")
    content: receipts.SubmissionContent = {"bids": bids, "salt": secrets.token_hex(32)}
    submission = Submission(
        party=party,
        by=by,
        received_at=received_at,
        version=version,
        bid_count=len(bids),
        idempotency_key=idempotency_key or None,
        digest=canonical.digest(content),
    )
    submission.encrypt_content(auction, content)
    entry = audit.record(
        "submission.received",
        auction,
        by=by,
        party=party.code,
        receipt=submission.id,
        digest=submission.digest,
        received_at=received_at,
    )
    submission.log_number, submission.log_hash = entry.number, entry.hash
    submission.signature = keys.sign(receipts.receipt_payload(submission))
    submission.save(force_insert=True)

    party.submission = submission
    in_force = {each.pk: book.of(each, bids if each is party else None) for each in book.parties}
    flag_shortfalls(auction, book.parties, in_force)
    for each in book.parties:
        each.save(update_fields=["submission", "short_on"])
    if added:
        auction.bids_in_force += added
        auction.save(update_fields=["bids_in_force"])
    return submission
