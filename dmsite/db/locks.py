"""Named locks among the processes that share a database. They block no writer, and die with their holder."""

import fcntl
import hashlib
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from django.conf import settings
from django.db import Error, connection


def named_lock(name: str, *, wait: bool = False) -> AbstractContextManager[bool]:
    """Gives whether the lock was had, which it always is with `wait`."""
    number = int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])
    if connection.vendor == "postgresql":
        return _advisory_lock(number, wait)
    return _file_lock(settings.HOME / f"{number:x}.lock", wait)


@contextmanager
def _advisory_lock(number: int, wait: bool) -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {'pg_advisory_lock' if wait else 'pg_try_advisory_lock'}(%s)", [number])
        had = wait or cursor.fetchone()[0]
    try:
        yield had
    finally:
        if had:
            _unlock(number)


def _unlock(number: int) -> None:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [number])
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
