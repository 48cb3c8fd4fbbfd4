"""The audit log, for download."""

from collections.abc import Iterable

from dmsite.models import AuditEntry
from dmsite.records import canonical
from dmsite.sheets.writing import CellValue, Table


def audit_log_table(entries: Iterable[AuditEntry]) -> Table:
    """Each field as it was hashed, so that the chain can be checked from the file."""
    rows: list[list[CellValue]] = [
        [one.number, canonical.format_utc(one.at), one.actor, one.action, one.subject, one.details, one.hash]
        for one in entries
    ]
    return Table("Audit log", ["number", "time", "actor", "action", "subject", "details", "hash"], rows)
