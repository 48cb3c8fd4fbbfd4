"""Tells a database that cannot be used just now from an error in what was asked of it."""

from django.db import InterfaceError, OperationalError

# PostgreSQL's codes for a write to a read-only server, and for a transaction that it ended as idle.
_UNAVAILABLE = {"25006", "25P03"}


def is_outage(error: BaseException | None) -> bool:
    """Also of an error that was raised while handling one."""
    while error:
        if (
            isinstance(error, OperationalError | InterfaceError)
            or getattr(error, "sqlstate", "") in _UNAVAILABLE
        ):
            return True
        error = error.__context__
    return False
