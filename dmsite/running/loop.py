"""The embedded loop: the sweep with no broker, in processes beside the web server."""

import signal
import time
from collections.abc import Callable
from functools import partial

from dmsite import sweep
from dmsite.running.attempts import Attempts


def parts() -> dict[str, Callable[[], None]]:
    """One process for all the quick steps, and one for each slow step."""
    slow = {name: partial(_loop, {name: step}, beats=False) for name, step in sweep.steps(slow=True).items()}
    return {"quick steps": partial(_loop, sweep.steps(slow=False), beats=True), **slow}


def _loop(steps: dict[str, sweep.Step], *, beats: bool) -> None:
    attempts = Attempts()
    while True:
        if beats:
            attempts.beat()
        for name, step in steps.items():
            for row in attempts.due(name, step):
                _finishing_first(partial(attempts.run, name, step, row))
        # Deadlines mostly fall on a whole second, so wake just after one.
        time.sleep(1.01 - time.time() % 1)


def _finishing_first(work: Callable[[], None]) -> None:
    """A request to stop waits for the row in hand, so that an orderly stop never sends a mail twice."""
    asked = []
    signal.signal(signal.SIGTERM, lambda *_: asked.append(True))
    work()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if asked:
        raise SystemExit
