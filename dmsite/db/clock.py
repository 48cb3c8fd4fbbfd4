"""The one clock: the database's. Only tests and the demo's seeding move it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import connection
from django.utils import timezone

_READ_CLOCK = "SELECT clock_timestamp()"
_shift = timedelta(0)
_origin: datetime | None = None
"""The database's time when this host's monotonic clock read zero. Only a web process keeps track of it."""


def now() -> datetime:
    # PostgreSQL's now() would be the start of the transaction, before any wait for a lock.
    return _query_time(_READ_CLOCK) + _shift


def now_with_lock(number: int) -> datetime:
    """The time once this transaction holds that lock. On SQLite, a transaction has the database to itself."""
    return _query_time(f"SELECT clock_timestamp() FROM pg_advisory_xact_lock({number:d})") + _shift


def _query_time(statement: str) -> datetime:
    if connection.vendor != "postgresql":
        # SQLite runs inside this process, so its clock is ours.
        return timezone.now()
    with connection.cursor() as cursor:
        cursor.execute(statement)
        moment: datetime = cursor.fetchone()[0]
    return moment


@dataclass(frozen=True, slots=True)
class Reading:
    at: datetime
    step: timedelta
    """How far the database's clock has jumped since the last reading."""
    ahead_of_host: timedelta


def synchronize() -> Reading:
    """Tie this host's monotonic clock to the database's, so that a request can be timed without a query.

    The database read its clock somewhere between the question and the answer. A slow answer says little, so the
    estimate moves only as far as it must to lie within those bounds.
    """
    global _origin
    connection.ensure_connection()
    host_before, before = timezone.now(), time.monotonic()
    moment = _query_time(_READ_CLOCK)
    after, host_after = time.monotonic(), timezone.now()
    earliest, latest = moment - timedelta(seconds=after), moment - timedelta(seconds=before)
    last = _origin or earliest + (latest - earliest) / 2
    _origin = min(max(last, earliest), latest)
    return Reading(moment + _shift, _origin - last, moment - min(max(moment, host_before), host_after))


def known_moment_of(monotonic: float) -> datetime | None:
    """The database's time at a reading of `time.monotonic`, if that needs no query."""
    return _origin + timedelta(seconds=monotonic) + _shift if _origin else None


def moment_of(monotonic: float) -> datetime:
    if moment := known_moment_of(monotonic):
        return moment
    connection.ensure_connection()
    ago = timedelta(seconds=time.monotonic() - monotonic)
    return now() - ago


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
