"""The one clock: the database's. Only tests and the demo's seeding move it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db import connection
from django.utils import timezone

_shift = timedelta(0)


def now() -> datetime:
    # PostgreSQL's now() would be the start of the transaction, before any wait for a lock.
    return _query_time("SELECT clock_timestamp()")


def now_with_lock(number: int) -> datetime:
    """The time once this transaction holds that lock. On SQLite, a transaction has the database to itself."""
    return _query_time(f"SELECT clock_timestamp() FROM pg_advisory_xact_lock({number:d})")


def _query_time(statement: str) -> datetime:
    if connection.vendor != "postgresql":
        # SQLite runs inside this process, so its clock is ours.
        return timezone.now() + _shift
    with connection.cursor() as cursor:
        cursor.execute(statement)
        moment: datetime = cursor.fetchone()[0]
    return moment + _shift


def host_now() -> datetime:
    """This host's time, which costs no query. For lifetimes of days; never for a deadline."""
    return timezone.now() + _shift


def move_to(moment: datetime) -> None:
    """Make this process's clock run on from that moment. Use it inside `movable`."""
    global _shift
    _shift += moment - now()


@contextmanager
def movable() -> Iterator[None]:
    global _shift
    before = _shift
    try:
        yield
    finally:
        _shift = before


def format_time(moment: datetime, *, seconds: bool = False) -> str:
    """21 Dec 2026 14:30 UTC: in the clearing house's zone, which is always named."""
    local = timezone.localtime(moment)
    return f"{local.day} {local:%b %Y %H:%M}{f':{local:%S}' if seconds or local.second else ''} {local:%Z}"
