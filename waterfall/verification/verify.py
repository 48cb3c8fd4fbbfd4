"""Runs every check on one snapshot of the database, and lists every error."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from django.db.models import Count

from auctions.bidding.checkreceipt_command import SignedDocument
from auctions.models import Auction
from dmsite.db.snapshot import snapshot
from dmsite.records import audit, log_witness
from waterfall.verification import results, submissions
from waterfall.verification.attachments import check_attachments
from waterfall.verification.audit_log import KnownHead, check_log, check_no_losses
from waterfall.verification.deposits import check_deposits
from waterfall.verification.errors import check, collecting_errors, guard_unreadable
from waterfall.verification.ledger import check_ledgers
from waterfall.verification.signatures import signer_error


@dataclass(frozen=True, slots=True)
class VerificationSummary:
    head: audit.AuditHead
    receipts: int
    results: int
    deposits: int


def verify(
    heads: Sequence[audit.AuditHead] = (), documents: Mapping[str, SignedDocument] = {}
) -> VerificationSummary:
    """Raises VerificationError. `heads` and `documents` (receipts or proofs, by name) were kept by firms."""
    receipts = released = deposits = 0
    auctions: list[int] = []
    # Before the snapshot, which could not hold an entry that is witnessed after it.
    unrecorded = log_witness.compare().lost
    with collecting_errors(), snapshot():
        check_no_losses(unrecorded)
        head = check_log([*((each, "the head that was given") for each in heads), *_heads_in(documents)])
        with guard_unreadable("A submission or a result"):
            auctions = list(Auction.objects.values_list("pk", flat=True))
            receipts, released = submissions.check_submissions_exist(), results.check_results_exist(head)
            _check_no_orphans(receipts, released)
        for pk in auctions:
            for check_auction in (submissions.check_book, results.check_results, check_attachments):
                with guard_unreadable(f"Auction {pk}"):
                    check_auction(Auction.objects.select_related("default").get(pk=pk))
        check_ledgers()
        with guard_unreadable("The ledger of deposits"):
            deposits = check_deposits()
    return VerificationSummary(head, receipts, released, deposits)


def _heads_in(documents: Mapping[str, SignedDocument]) -> Iterator[KnownHead]:
    for name, document in documents.items():
        error = signer_error(document)
        if check(not error, f"{name}: {error}"):
            yield audit.AuditHead(document["log_number"], document["log_hash"]), name


def _check_no_orphans(receipts: int, released: int) -> None:
    """A row whose party or auction is gone would escape the checks of each auction."""
    reached = Auction.objects.aggregate(count=Count("parties__submissions"))["count"]
    check(reached == receipts, "A submission has lost its party or its auction.")
    check(
        Auction.objects.aggregate(count=Count("results"))["count"] == released,
        "A result has lost its auction.",
    )
