"""`dms check --deploy`: whether a commit, and so a receipt, would survive the loss of the database's host."""

from django.core import checks
from django.db import Error, connection

_HINT = "See Failover in docs/operations.md."
_QUERY = """
    SELECT current_setting('synchronous_standby_names'), current_setting('synchronous_commit'),
        EXISTS (SELECT FROM pg_stat_replication WHERE coalesce(sync_state, 'sync') IN ('sync', 'quorum'))
"""


def check_replication(**_: object) -> list[checks.CheckMessage]:
    """Only a role with pg_monitor sees a standby's state. For any other, a connected standby counts."""
    try:
        with connection.cursor() as cursor:
            cursor.execute(_QUERY)
            standbys, commit_level, is_connected = cursor.fetchone()
    except Error:
        return [_warning(4, "The database does not answer, so its replication cannot be checked.")]
    risk = "A failover can lose bids whose receipts have been given."
    if not standbys:
        return [
            _warning(1, f"PostgreSQL has no synchronous standby: synchronous_standby_names is empty. {risk}")
        ]
    if commit_level not in ("on", "remote_apply"):
        return [_warning(2, f"synchronous_commit is {commit_level}, and must be on or remote_apply. {risk}")]
    if not is_connected:
        return [_warning(3, "No synchronous standby is connected, so every write waits for one.")]
    return []


def _warning(number: int, message: str) -> checks.Warning:
    return checks.Warning(message, hint=_HINT, id=f"dms.W{number:03}")
