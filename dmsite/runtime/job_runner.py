"""Runs the scheduler's steps so that an error is logged, its row waits a while, and everything else goes on."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

from django.db import connection

from dmsite import house
from dmsite.db import locks
from dmsite.runtime import job_status
from dmsite.runtime.job_status import JobStatus
from dmsite.runtime.scheduler import Job, load_jobs
from dmsite.web import health

log = logging.getLogger(__name__)
_MAX_BACKOFF_SECONDS = 30
_MAX_SLOW_BACKOFF_SECONDS = 120
_RECORD_IDLE_EVERY_SECONDS = 5


@dataclass(frozen=True, slots=True)
class _Backoff:
    wait: int
    until: float


class JobRunner:
    """One process's attempts. It forgets its setbacks when it ends, so a restart tries everything at once."""

    def __init__(self) -> None:
        self._backoffs: dict[tuple[str, int | None], _Backoff] = {}
        self._idle_since: dict[str, float] = {}
        self._has_listed_jobs = False

    def beat(self) -> None:
        try:
            health.record_heartbeat()
            if not self._has_listed_jobs:
                # A job whose queue never starts must have a record to fall behind in.
                for name in load_jobs(slow=True).keys() - job_status.statuses().keys():
                    job_status.update(name, lambda status: status, is_slow=True)
                self._has_listed_jobs = True
        except Exception:
            self._failed("heartbeat", None, _MAX_BACKOFF_SECONDS)

    def due(self, name: str, step: Job) -> list[int]:
        """Looks every time, so that work resumes as soon as the database is back."""
        try:
            rows, is_blocked = list(step.due()), step.is_blocked()
        except Exception:
            self._failed(name, None, _MAX_BACKOFF_SECONDS)
            self._record(name, step, lambda status: status.after_failure(job_status.SEARCH))
            return []
        is_idle, since = not (rows or is_blocked), self._idle_since.get(name)
        if not is_idle or since is None or time.monotonic() - since >= _RECORD_IDLE_EVERY_SECONDS:
            self._record(name, step, lambda status: status.after_search(rows, is_blocked=is_blocked))
            if is_idle:
                self._idle_since[name] = time.monotonic()
        return [row for row in rows if not self._waiting(name, row)]

    def run(self, name: str, step: Job, row: int) -> None:
        """Does nothing while another process is at this row, so a long job occupies only one."""
        if self._waiting(name, row):
            return
        try:
            with locks.named_lock(f"step {name} {row}") as had:
                if had:
                    house.load()
                    step.run(row)
                    log.info("A step ran", extra={"facts": {"step": name, "row": row}})
            if had:
                self._record(name, step, lambda status: status.after_run(row))
            self._backoffs.pop((name, row), None)
        except Exception:
            self._failed(name, row, _MAX_SLOW_BACKOFF_SECONDS if step.slow else _MAX_BACKOFF_SECONDS)
            self._record(name, step, lambda status: status.after_failure(row))

    def _record(self, name: str, step: Job, change: Callable[[JobStatus], JobStatus]) -> None:
        """The work goes on even if its status cannot be written."""
        self._idle_since.pop(name, None)
        try:
            job_status.update(name, change, is_slow=step.slow)
        except Exception:
            self._failed("status", None, _MAX_BACKOFF_SECONDS)

    def _waiting(self, name: str, row: int | None) -> bool:
        setback = self._backoffs.get((name, row))
        return setback is not None and time.monotonic() < setback.until

    def _failed(self, name: str, row: int | None, max_backoff: int) -> None:
        if not self._waiting(name, row):
            last = self._backoffs.get((name, row))
            wait = min(last.wait * 2, max_backoff) if last else 1
            self._backoffs[name, row] = _Backoff(wait, time.monotonic() + wait)
            log.exception("A step failed", extra={"facts": {"step": name, "row": row}})
        # The connection may be what failed. The next query opens a new one.
        connection.close()
