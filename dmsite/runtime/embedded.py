"""The embedded loop: the scheduler with no broker, in processes beside the web server."""

import signal
import threading
import time
from collections.abc import Callable, Collection
from functools import partial

from dmsite.runtime import scheduler
from dmsite.runtime.job_runner import JobRunner

QUICK_QUEUE = "quick"


def jobs_by_queue() -> dict[str, dict[str, scheduler.Job]]:
    """The quick steps share a queue, in their order. Each slow step has its own, so none waits for another."""
    return {QUICK_QUEUE: scheduler.load_jobs(slow=False)} | {
        name: {name: step} for name, step in scheduler.load_jobs(slow=True).items()
    }


def queue_processes() -> dict[str, Callable[[], None]]:
    return {queue: partial(run_queues, [queue]) for queue in jobs_by_queue()}


def run_queues(names: Collection[str], until: Callable[[], bool] = lambda: False) -> None:
    """Scheduler these queues every second."""
    attempts = JobRunner()
    while not until():
        for queue in names:
            run_queue_once(queue, attempts)
        # Deadlines mostly fall on a whole second, so wake just after one.
        time.sleep(1.01 - time.time() % 1)


def run_queue_once(queue: str, attempts: JobRunner) -> None:
    if queue == QUICK_QUEUE:
        attempts.beat()
    for name, step in jobs_by_queue()[queue].items():
        for row in attempts.due(name, step):
            _run_deferring_sigterm(partial(attempts.run, name, step, row))


def _run_deferring_sigterm(work: Callable[[], None]) -> None:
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
