"""The audit log: every entry's hash covers the one before it. No entry holds a bid's price or size."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db import models, transaction

from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import canonical, log_witness

log = logging.getLogger(__name__)
SYSTEM = "system"
LOG_WENT_BACK = "log.went_back"
_CHAIN_LOCK = 1


@dataclass(frozen=True, slots=True)
class AuditHead:
    """The log's last entry. Whoever holds one can show that the log was cut or rewritten before it."""

    number: int = 0
    hash: str = "0" * 64


def current_head() -> AuditHead:
    last = AuditEntry.objects.order_by("-number").values_list("number", "hash").first()
    return AuditHead(*last) if last else AuditHead()


def lock() -> datetime:
    """Hold the log until the transaction ends, as `record` does. Returns the time."""
    return clock.now_with_lock(_CHAIN_LOCK)


def subject_key(row: models.Model | None) -> str:
    return f"{row._meta.model_name}:{row.pk}" if row else ""


def entry_hash(entry: AuditEntry, previous_hash: str) -> str:
    return canonical.digest(
        [previous_hash, entry.number, entry.at, entry.actor, entry.action, entry.subject, entry.details]
    )


@dataclass(frozen=True, slots=True)
class Event:
    action: str
    about: models.Model | None
    by: object
    details: Mapping[str, object]


def record(action: str, about: models.Model | None, /, *, by: object, **details: object) -> AuditEntry:
    """Append an entry. This locks the log until the transaction ends, and every bid needs that lock.

    So take any row locks first, and do any long work first.
    """
    return record_all([Event(action, about, by, details)])[0]


@transaction.atomic(savepoint=False)
def record_all(events: Iterable[Event]) -> list[AuditEntry]:
    entries = [
        AuditEntry(
            actor=str(each.by),
            action=each.action,
            subject=subject_key(each.about),
            details=canonical.dumps(each.details),
        )
        for each in events
    ]
    now = lock()
    previous = current_head()
    comparison = log_witness.compare(previous.hash)
    written = [*_alarm_entries(comparison.lost), *entries] if comparison.lost else entries
    for entry in written:
        entry.number, entry.at = previous.number + 1, now
        entry.hash = entry_hash(entry, previous.hash)
        previous = AuditHead(entry.number, entry.hash)
    AuditEntry.objects.bulk_create(written)
    if first_hash := comparison.first_hash or (written[0].hash if written else ""):
        log_witness.note_on_commit(
            log_witness.Sighting(previous.number, previous.hash, first_hash), comparison
        )
    return entries


def _alarm_entries(lost: log_witness.Sighting) -> list[AuditEntry]:
    """It goes in before any other entry, so no number is given again without it. Each loss is entered once."""
    if AuditEntry.objects.filter(subject=lost.subject).exists():
        return []
    log.error("The audit log has gone backwards", extra={"facts": {"lost_entry": lost.number}})
    details = canonical.dumps({"lost_entry": lost.number, "lost_hash": lost.hash})
    return [AuditEntry(actor=SYSTEM, action=LOG_WENT_BACK, subject=lost.subject, details=details)]
