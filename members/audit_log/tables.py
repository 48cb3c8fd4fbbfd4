"""The audit log, for download."""

from collections.abc import Iterable

from dmsite.models import AuditEntry
from dmsite.records import canonical
from dmsite.sheets.writing import Table, Value


def audit_log(entries: Iterable[AuditEntry]) -> Table:
    """Each field as it was hashed, so that the chain can be checked from the file."""
    rows: list[list[Value]] = [
        [one.number, canonical.time_text(one.at), one.actor, one.action, one.subject, one.details, one.hash]
        for one in entries
    ]
    return Table("Audit log", ["number", "time", "actor", "action", "subject", "details", "hash"], rows)
