"""The sweep finds what is due from the rows alone, so no lost message or dead worker loses work."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pkgutil import resolve_name

from django.conf import settings

from dmsite.web import health


@dataclass(frozen=True, slots=True)
class Step:
    due: Callable[[], Iterable[int]]
    """The ids of the rows that need this step now."""
    run: Callable[[int], None]
    """Does it for one row. Safe to run twice, and at once."""
    slow: bool = False
    """Slow steps run apart, so that mail and rendering never hold up a close."""


def steps(*, slow: bool) -> dict[str, Step]:
    named: dict[str, Step] = {name: resolve_name(name) for name in settings.SWEEP_STEPS}
    return {name: step for name, step in named.items() if step.slow == slow}


def run_due(*, slow: bool = False) -> None:
    """One pass in this process, which stops at the first fault. For tests and the demo's seeding."""
    for step in steps(slow=slow).values():
        for row_id in list(step.due()):
            step.run(row_id)


def is_late() -> bool:
    """Whether nothing has looked for due work lately, so that auctions are not opening or closing."""
    return health.sweep_is_late()
