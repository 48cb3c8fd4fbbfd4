"""How each scheduled job is doing, judged by its work. Whoever runs it records this, for /healthz and /metrics."""

import json
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from django.conf import settings
from django.db import connection

from dmsite.db import locks
from dmsite.models import JobRecord

SEARCH = -1
"""In place of a row's id, when the search for due rows failed."""
BLOCKED = -2
"""In place of a row's id, when the job says that it is blocked."""
FAILING_AFTER_SECONDS = 10
_LATE_AFTER_SECONDS = {False: 60, True: 180}


@dataclass(frozen=True, slots=True)
class JobStatus:
    """Times are the host's, in seconds since the epoch."""

    is_slow: bool
    seen_at: float
    waiting_row: int | None = None
    waiting_since: float = 0
    failing_row: int | None = None
    failing_since: float = 0
    runs: int = 0
    failures: int = 0

    @property
    def lag(self) -> float:
        """How long the first due row has waited, or else how long ago the job last looked for any."""
        return max(0, time.time() - (self.seen_at if self.waiting_row is None else self.waiting_since))

    @property
    def trouble(self) -> str:
        if self.failing_row is not None and time.time() - self.failing_since > FAILING_AFTER_SECONDS:
            return "failing"
        return "late" if self.lag > _LATE_AFTER_SECONDS[self.is_slow] else ""

    def after_search(self, due: Sequence[int], *, is_blocked: bool) -> "JobStatus":
        status = replace(self, seen_at=time.time())
        if self.waiting_row not in due:
            status = replace(status, waiting_row=next(iter(due), None), waiting_since=time.time())
        if self.failing_row not in due and not (is_blocked and self.failing_row == BLOCKED):
            status = replace(status, failing_row=None)
        return status.after_failure(BLOCKED) if is_blocked and status.failing_row is None else status

    def after_run(self, row: int) -> "JobStatus":
        """Any finished row starts the wait anew, so a long list that is being worked through is not late."""
        failing_row = None if self.failing_row == row else self.failing_row
        return replace(
            self, seen_at=time.time(), waiting_row=None, failing_row=failing_row, runs=self.runs + 1
        )

    def after_failure(self, row: int) -> "JobStatus":
        status = replace(self, failures=self.failures + 1)
        return (
            replace(status, failing_row=row, failing_since=time.time())
            if self.failing_row is None
            else status
        )


def statuses() -> dict[str, JobStatus]:
    """Of the jobs that any scheduler has met."""
    return _load(settings.SCHEDULED_JOBS)


def update(name: str, change: Callable[[JobStatus], JobStatus], *, is_slow: bool) -> None:
    with locks.named_lock(f"status {name}", wait=True):
        status = change(_load([name]).get(name) or JobStatus(is_slow, time.time()))
        text = json.dumps(asdict(status))
        if connection.vendor == "sqlite":
            (draft := _file(f"{name}.draft")).parent.mkdir(mode=0o700, exist_ok=True)
            draft.write_text(text)
            draft.replace(_file(name))
        elif not JobRecord.objects.filter(name=name).update(status=text):
            JobRecord.objects.create(name=name, status=text)


def _file(name: str) -> Path:
    """SQLite has one writer at a time, and this should neither make a bid wait nor wait for an import."""
    return Path(settings.HOME, "jobs", name)


def _load(names: Sequence[str]) -> dict[str, JobStatus]:
    if connection.vendor == "sqlite":
        texts = {name: _file(name).read_text() for name in names if _file(name).exists()}
    else:
        texts = dict(JobRecord.objects.filter(name__in=names).values_list("name", "status"))
    found = {}
    for name, text in texts.items():
        # One that a power cut emptied, or that another version wrote, starts anew.
        with suppress(ValueError, TypeError):
            found[name] = JobStatus(**json.loads(text))
    return found
