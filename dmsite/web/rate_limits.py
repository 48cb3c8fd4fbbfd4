"""The limits on a token's and a firm's requests, over any 60 seconds.

Each count has a small file that holds the times of its last requests as a ring. The processes of a host share
it under a lock, so the count is exact, and polling never waits for the database's writers.
"""

import fcntl
import os
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from dmsite.conf import limits

_SECOND = 10**9
_MINUTE = 60 * _SECOND
_CELL_BYTES = 8
_IDLE_SECONDS = 24 * 3600


class OverLimit(Exception):
    def __init__(self, rule: str, wait: int) -> None:
        super().__init__(f"{rule} Try again in {wait} s.")
        self.wait = wait


def _folder() -> Path:
    return Path(settings.HOME) / "pace"


def check_rate_limit(name: str, per_minute: int = limits.REQUESTS_PER_MINUTE) -> int:
    """Count a request and give 0, or else give how long it is until one will be taken."""
    file = _open_counter_file(_folder() / name)
    try:
        fcntl.flock(file, fcntl.LOCK_EX)
        now, taken = time.time_ns(), _read(file, 0)
        oldest = 1 + taken % per_minute
        age = now - _read(file, oldest)
        if 0 <= age < _MINUTE:
            return -((age - _MINUTE) // _SECOND)
        _write(file, oldest, now)
        _write(file, 0, taken + 1)
        return 0
    finally:
        os.close(file)


def require_within_limit(name: str, per_minute: int, rule: str) -> None:
    if wait := check_rate_limit(name, per_minute):
        raise OverLimit(rule, wait)


def forget_idle_tokens() -> None:
    for path in _folder().glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < time.time() - _IDLE_SECONDS:
                path.unlink()


def _open_counter_file(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    except FileNotFoundError:
        path.parent.mkdir(mode=0o700, exist_ok=True)
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)


def _read(file: int, cell: int) -> int:
    return int.from_bytes(os.pread(file, _CELL_BYTES, cell * _CELL_BYTES))


def _write(file: int, cell: int, value: int) -> None:
    os.pwrite(file, value.to_bytes(_CELL_BYTES), cell * _CELL_BYTES)
