"""The scheduler finds what is due from the rows alone, so no lost message or dead worker loses work."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pkgutil import resolve_name

from django.conf import settings

from dmsite.web import health


@dataclass(frozen=True, slots=True)
class Job:
    due: Callable[[], Iterable[int]]
    """The ids of the rows that need this step now."""
    run: Callable[[int], None]
    """Does it for one row. Safe to run twice, and at once."""
    slow: bool = False
    """Slow steps run apart, so that mail and rendering never hold up a close."""
    is_awaited: bool = False
    """A slow step that someone waits for on screen. Celery keeps processes for these, which no rendering can take."""
    is_blocked: Callable[[], bool] = lambda: False
    """For a job that handles its own errors: whether something outside is keeping its work from being done."""


def load_jobs(*, slow: bool) -> dict[str, Job]:
    named: dict[str, Job] = {name: resolve_name(name) for name in settings.SCHEDULED_JOBS}
    return {name: step for name, step in named.items() if step.slow == slow}


def run_due_jobs(*, slow: bool = False) -> None:
    """One pass in this process, which stops at the first error. For tests and the demo's seeding."""
    for step in load_jobs(slow=slow).values():
        for row_id in list(step.due()):
            step.run(row_id)


def is_late() -> bool:
    """Whether nothing has looked for due work lately, so that auctions are not opening or closing."""
    return health.scheduler_is_late()
