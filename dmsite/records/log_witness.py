"""Each host keeps, in a file, the last entry of the audit log that it saw committed.

A database that has gone back in time is consistent in itself, so only something outside it can show the loss.
Trouble with the file is logged, and never stops a bid.
"""

import fcntl
import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db import transaction

from dmsite.models import AuditEntry

log = logging.getLogger(__name__)
_LINE = re.compile(rb"([0-9]{20}) ([0-9a-f]{64}) ([0-9a-f]{64})\n")
_LOCK_WAIT_SECONDS = 0.2


@dataclass(frozen=True, slots=True)
class Sighting:
    number: int
    hash: str
    first_hash: str
    """Of entry 1. It tells this log from that of another installation that once used the same home."""

    @property
    def subject(self) -> str:
        """Of the entry that records its loss."""
        return f"lost:{self.hash[:32]}"


@dataclass(frozen=True, slots=True)
class Comparison:
    """The file's sighting, set against the log."""

    seen: Sighting | None = None
    first_hash: str = ""
    """Of the log in the database; "" if that is empty."""
    lost: Sighting | None = None


def compare(head_hash: str = "") -> Comparison:
    """Given the hash of the log's head, it usually needs no query."""
    if not settings.LOG_WITNESS_FILE:
        return Comparison()
    seen = None
    with _errors_logged(), _locked(settings.LOG_WITNESS_FILE) as descriptor:
        seen = _read(descriptor)
    if seen and seen.hash == head_hash:
        return Comparison(seen, seen.first_hash)
    numbers = [1, seen.number] if seen else [1]
    hashes = dict(AuditEntry.objects.filter(number__in=numbers).values_list("number", "hash"))
    is_lost = seen and hashes.get(1) == seen.first_hash and hashes.get(seen.number) != seen.hash
    return Comparison(seen, hashes.get(1, ""), seen if is_lost else None)


def note_on_commit(head: Sighting, comparison: Comparison, *, is_synced: bool = False) -> None:
    """That is before any receipt for the entry leaves the process."""
    if settings.LOG_WITNESS_FILE:
        transaction.on_commit(partial(_note, settings.LOG_WITNESS_FILE, head, comparison.seen, is_synced))


def _note(path: Path, head: Sighting, compared: Sighting | None, is_synced: bool) -> None:
    with _errors_logged(), _locked(path) as descriptor:
        present = _read(descriptor)
        # It goes down only from a sighting that was compared, whose loss is therefore on record.
        if head != present and (present is None or present == compared or present.number < head.number):
            os.pwrite(descriptor, f"{head.number:020} {head.hash} {head.first_hash}\n".encode(), 0)
        if is_synced:
            fcntl.flock(descriptor, fcntl.LOCK_UN)
            os.fsync(descriptor)


def _read(descriptor: int) -> Sighting | None:
    found = _LINE.match(os.pread(descriptor, 200, 0))
    return Sighting(int(found[1]), found[2].decode(), found[3].decode()) if found else None


@contextmanager
def _locked(path: Path) -> Iterator[int]:
    """A process that froze with the lock must not stop the others, so they go on without it."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        deadline = time.monotonic() + _LOCK_WAIT_SECONDS
        while time.monotonic() < deadline:
            with suppress(BlockingIOError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(0.001)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _errors_logged() -> Iterator[None]:
    try:
        yield
    except OSError:
        log.exception("The file that keeps the head of the audit log cannot be used")
