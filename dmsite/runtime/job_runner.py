"""Runs the sweep's steps so that a fault is logged, its row waits a while, and everything else goes on."""

import logging
import time
from dataclasses import dataclass

from django.db import connection

from dmsite.db import locks
from dmsite.runtime.scheduler import Step
from dmsite.web import health

log = logging.getLogger(__name__)
_LONGEST_WAIT_SECONDS = 30
_LONGEST_SLOW_WAIT_SECONDS = 120


@dataclass(frozen=True, slots=True)
class _Setback:
    wait: int
    until: float


class Attempts:
    """One process's attempts. It forgets its setbacks when it ends, so a restart tries everything at once."""

    def __init__(self) -> None:
        self._setbacks: dict[tuple[str, int | None], _Setback] = {}

    def beat(self) -> None:
        try:
            health.beat()
        except Exception:
            self._failed("heartbeat", None, _LONGEST_WAIT_SECONDS)

    def due(self, name: str, step: Step) -> list[int]:
        """Looks every time, so that work resumes as soon as the database is back."""
        try:
            return [row for row in step.due() if not self._waiting(name, row)]
        except Exception:
            self._failed(name, None, _LONGEST_WAIT_SECONDS)
            return []

    def run(self, name: str, step: Step, row: int) -> None:
        """Does nothing while another process is at this row, so a long job occupies only one."""
        if self._waiting(name, row):
            return
        try:
            with locks.held(f"step {name} {row}") as had:
                if had:
                    step.run(row)
                    log.info("A step ran", extra={"facts": {"step": name, "row": row}})
            self._setbacks.pop((name, row), None)
        except Exception:
            self._failed(name, row, _LONGEST_SLOW_WAIT_SECONDS if step.slow else _LONGEST_WAIT_SECONDS)

    def _waiting(self, name: str, row: int | None) -> bool:
        setback = self._setbacks.get((name, row))
        return setback is not None and time.monotonic() < setback.until

    def _failed(self, name: str, row: int | None, longest_wait: int) -> None:
        if not self._waiting(name, row):
            last = self._setbacks.get((name, row))
            wait = min(last.wait * 2, longest_wait) if last else 1
            self._setbacks[name, row] = _Setback(wait, time.monotonic() + wait)
            log.exception("A step failed", extra={"facts": {"step": name, "row": row}})
        # The connection may be what failed. The next query opens a new one.
        connection.close()
