"""Named locks among the processes that share a database. They block no writer, and die with their holder."""

import fcntl
import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from django.conf import settings
from django.db import Error, connection

from dmsite.db import keepalive

_RETRY_SECONDS = 0.1


def named_lock(name: str, *, wait: bool = False) -> AbstractContextManager[bool]:
    """Gives whether the lock was had, which it always is with `wait`."""
    number = int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])
    if connection.vendor == "postgresql":
        return _advisory_lock(number, wait)
    return _file_lock(settings.HOME / f"{number:x}.lock", wait)


@contextmanager
def _advisory_lock(number: int, wait: bool) -> Iterator[bool]:
    # Waiting in the database would end at its lock_timeout, and a migration may take longer than that.
    while not (had := _try_lock(number)) and wait:
        time.sleep(_RETRY_SECONDS)
    if not had:
        yield False
        return
    link = connection.connection
    is_outermost = link not in keepalive.holding_named_locks
    keepalive.holding_named_locks.add(link)
    try:
        yield True
    finally:
        if is_outermost:
            keepalive.holding_named_locks.discard(link)
        _unlock(number, is_outermost)


def _try_lock(number: int) -> bool:
    """This lock is held between transactions too, so its holder must not fall silent there either."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT set_config('idle_session_timeout', current_setting('idle_in_transaction_session_timeout'), false) "
            "WHERE pg_try_advisory_lock(%s)",
            [number],
        )
        return cursor.fetchone() is not None


def _unlock(number: int, is_outermost: bool) -> None:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [number])
            if is_outermost:
                cursor.execute("RESET idle_session_timeout")
    except Error:
        connection.close()


@contextmanager
def _file_lock(path: Path, wait: bool) -> Iterator[bool]:
    while True:
        with path.open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                break
            # A holder removes its file as it leaves, and a lock on a removed file keeps nobody out.
            if os.fstat(file.fileno()).st_nlink:
                try:
                    yield True
                finally:
                    path.unlink(missing_ok=True)
                return
    yield False
