"""The times in which a process could write nothing to the database, or stood still."""

import threading
import time

_REPORT_SECONDS = 1
_SLOW_REPORT_SECONDS = 3
"""One report may be slow without anything being wrong."""


class Gaps:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._worked_at = time.monotonic()
        self._found: list[tuple[float, float]] = []

    @property
    def seconds_since_working(self) -> float:
        return time.monotonic() - self._worked_at

    def note_working(self) -> list[tuple[float, float]]:
        """A report or a submission has been written. Gives the gaps not yet forgotten, on the monotonic clock."""
        with self._lock:
            last, self._worked_at = self._worked_at, time.monotonic()
            if self._worked_at - last > _SLOW_REPORT_SECONDS:
                self._found.append((last + _REPORT_SECONDS, self._worked_at))
            return list(self._found)

    def forget(self, count: int) -> None:
        with self._lock:
            del self._found[:count]
