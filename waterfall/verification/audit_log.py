"""Verifies the audit log's hash chain, and the head hashes that were given out earlier."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from auctions.models import Notice, Submission
from dmsite.models import AuditEntry
from dmsite.records import audit, log_losses
from dmsite.records.log_witness import Sighting
from waterfall.verification.errors import check, guard_unreadable

KnownHead = tuple[audit.AuditHead, str]
"""A head hash, and a description of where it was found."""


def check_log(given: Iterable[KnownHead]) -> audit.AuditHead:
    known_heads: dict[int, list[KnownHead]] = defaultdict(list)
    for known in given:
        known_heads[known[0].number].append(known)
    with guard_unreadable("A receipt or a notice"):
        for known in _stored_heads():
            known_heads[int(known[0].number)].append(known)
    head = _check_chain()
    hashes = dict(_hashes_of(known_heads))
    for number in sorted(known_heads):
        for expected, source in known_heads[number]:
            if check(
                number <= head.number,
                f"The audit log ends at entry {head.number}, but {source} names entry {number}. Its end is cut off.",
            ):
                check(
                    hashes.get(number) == expected.hash,
                    f"Entry {number} of the audit log is not the one that {source} names.",
                )
    return head


def check_no_losses(unrecorded: Sighting | None) -> None:
    with guard_unreadable("The audit log"):
        numbers = [loss.lost_entry for loss in log_losses.unacknowledged_losses()]
        if unrecorded and not log_losses.is_recorded(unrecorded):
            numbers.append(unrecorded.number)
        for number in numbers:
            check(
                False,
                f"The audit log has gone backwards: it once held an entry {number} that it has lost, so receipts "
                "may be missing and their numbers given again. Tell the firms, then run `dms acknowledgeloss`.",
            )


def _check_chain() -> audit.AuditHead:
    """Each entry is checked against the stored hash before it, so one change is one error."""
    head = audit.AuditHead()
    with guard_unreadable("The audit log"):
        for entry in AuditEntry.objects.order_by("number").iterator():
            first, last = head.number + 1, entry.number - 1
            gap = f"Entry {first} of the audit log is missing."
            if first < last:
                gap = f"Entries {first} to {last} of the audit log are missing."
            if check(entry.number == first, gap):
                is_intact = entry.hash == audit.entry_hash(entry, head.hash)
                check(is_intact, f"Entry {first} of the audit log has been changed.")
            head = audit.AuditHead(entry.number, entry.hash)
    return head


def _hashes_of(numbers: dict[int, list[KnownHead]]) -> Iterator[tuple[int, str]]:
    yield 0, audit.AuditHead().hash
    yield from (
        row for row in AuditEntry.objects.values_list("number", "hash").iterator() if row[0] in numbers
    )


def _stored_heads() -> Iterator[KnownHead]:
    for receipt, number, its_hash in Submission.objects.values_list("pk", "log_number", "log_hash"):
        yield audit.AuditHead(number, its_hash), f"receipt {receipt}"
    notices = Notice.objects.order_by().values_list("auction", "log_number", "log_hash").distinct()
    for auction, number, its_hash in notices:
        yield audit.AuditHead(number, its_hash), f"a notice of auction {auction}" if auction else "a notice"
