"""The embedded loop: the sweep with no broker, in processes beside the web server."""

import signal
import threading
import time
from collections.abc import Callable, Collection
from functools import partial

from dmsite.runtime import scheduler
from dmsite.runtime.job_runner import Attempts

QUICK = "quick"


def lanes() -> dict[str, dict[str, scheduler.Step]]:
    """The quick steps share a lane, in their order. Each slow step has its own, so none waits for another."""
    return {QUICK: scheduler.steps(slow=False)} | {
        name: {name: step} for name, step in scheduler.steps(slow=True).items()
    }


def parts() -> dict[str, Callable[[], None]]:
    return {lane: partial(run, [lane]) for lane in lanes()}


def run(names: Collection[str], until: Callable[[], bool] = lambda: False) -> None:
    """Sweep these lanes every second."""
    attempts = Attempts()
    while not until():
        for lane in names:
            sweep_once(lane, attempts)
        # Deadlines mostly fall on a whole second, so wake just after one.
        time.sleep(1.01 - time.time() % 1)


def sweep_once(lane: str, attempts: Attempts) -> None:
    if lane == QUICK:
        attempts.beat()
    for name, step in lanes()[lane].items():
        for row in attempts.due(name, step):
            _finishing_first(partial(attempts.run, name, step, row))


def _finishing_first(work: Callable[[], None]) -> None:
    """A request to stop waits for the row in hand, so that an orderly stop never sends a mail twice."""
    if threading.current_thread() is not threading.main_thread():
        # Under the development server. Only the main thread may handle signals.
        work()
        return
    asked = []
    signal.signal(signal.SIGTERM, lambda *_: asked.append(True))
    work()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if asked:
        raise SystemExit
