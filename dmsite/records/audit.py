"""The audit log: every entry's hash covers the one before it. No entry holds a bid's price or size."""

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


@transaction.atomic(savepoint=False)
def record(action: str, about: models.Model | None, /, *, by: object, **details: object) -> AuditEntry:
    """Append an entry. This locks the log until the transaction ends, so take any row locks first."""
    now = clock.now_with_lock(_CHAIN_LOCK)
    previous = current_head()
    entry = AuditEntry(
        number=previous.number + 1,
        at=now,
        actor=str(by),
        action=action,
        subject=subject_key(about),
        details=canonical.dumps(details),
    )
    entry.hash = entry_hash(entry, previous.hash)
    entry.save(force_insert=True)
    return entry
