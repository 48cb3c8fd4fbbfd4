"""The times when the audit log went backwards: a standby that was behind took over, or a backup was restored."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from dmsite.models import AuditEntry
from dmsite.records import audit, log_witness
from dmsite.records.log_witness import Sighting

_ACKNOWLEDGED = "log.loss_acknowledged"


@dataclass(frozen=True, slots=True)
class Loss:
    number: int
    """Of the entry that records it."""
    noticed_at: datetime
    lost_entry: int
    """The last entry that the host had seen. Those just before it may be lost too."""


def look_for_loss() -> None:
    """Enter a loss even if nothing else is being written. Otherwise note the head, whichever host wrote it."""
    head = audit.current_head()
    comparison = log_witness.compare(head.hash)
    if comparison.lost:
        audit.record_all([])
    elif head.number and not _is_ahead(comparison, head):
        sighting = Sighting(head.number, head.hash, comparison.first_hash)
        log_witness.note_on_commit(sighting, comparison, is_synced=True)


def _is_ahead(comparison: log_witness.Comparison, head: audit.AuditHead) -> bool:
    """Another process wrote an entry after the head was read."""
    seen = comparison.seen
    return seen is not None and seen.first_hash == comparison.first_hash and seen.number > head.number


def is_recorded(lost: Sighting) -> bool:
    return AuditEntry.objects.filter(subject=lost.subject).exists()


def losses_since(moment: datetime) -> list[Loss]:
    return _losses(AuditEntry.objects.filter(action=audit.LOG_WENT_BACK, at__gte=moment))


def unacknowledged_losses() -> list[Loss]:
    found: list[AuditEntry] = []
    for entry in AuditEntry.objects.filter(action__in=[audit.LOG_WENT_BACK, _ACKNOWLEDGED]):
        found = [] if entry.action == _ACKNOWLEDGED else [*found, entry]
    return _losses(found)


def _losses(entries: Iterable[AuditEntry]) -> list[Loss]:
    return [Loss(each.number, each.at, json.loads(each.details)["lost_entry"]) for each in entries]


def acknowledge(reason: str) -> list[Loss]:
    """End the alarm. The losses stay in the log, and still hold the close of the auctions that they touched."""
    look_for_loss()
    if losses := unacknowledged_losses():
        audit.record(_ACKNOWLEDGED, None, by=audit.SYSTEM, reason=reason)
    return losses
