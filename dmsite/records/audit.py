"""The audit log: every entry's hash covers the one before it. No entry holds a bid's price or size."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from django.db import models, transaction

from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import canonical

SYSTEM = "system"
_CHAIN_LOCK = 1


@dataclass(frozen=True, slots=True)
class AuditHead:
    """The log's last entry. Whoever holds one can show that the log was cut or rewritten before it."""

    number: int = 0
    hash: str = "0" * 64


def current_head() -> AuditHead:
    last = AuditEntry.objects.order_by("-number").values_list("number", "hash").first()
    return AuditHead(*last) if last else AuditHead()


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
    now = clock.now_with_lock(_CHAIN_LOCK)
    previous = current_head()
    for entry in entries:
        entry.number, entry.at = previous.number + 1, now
        entry.hash = entry_hash(entry, previous.hash)
        previous = AuditHead(entry.number, entry.hash)
    return AuditEntry.objects.bulk_create(entries)
