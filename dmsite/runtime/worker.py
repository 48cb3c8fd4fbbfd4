"""`dms worker`: Celery's beat, a worker for the quick steps and another for the slow ones."""

import logging
import os
import socket
import time
import warnings
from collections.abc import Callable
from functools import partial

from celery import signals
from celery.beat import Service
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connections

from dmsite.conf import startup
from dmsite.errors import require
from dmsite.runtime import celery_app, embedded
from dmsite.runtime.supervisor import supervise

log = logging.getLogger(__name__)
_PROCESSES = 2


def run_worker() -> None:
    require(
        settings.REDIS_URL, "`dms worker` needs REDIS_URL. Without it, `dms serve` does this work itself."
    )
    startup.prepare_database()
    # With any receiver, Celery leaves logging as the settings have it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    if os.geteuid() == 0:
        # One line of the log, in place of Celery's paragraph from each process.
        log.warning("The worker runs as root, and should have a user of its own")
        warnings.simplefilter("ignore", SecurityWarning)
    parts: dict[str, Callable[[], None]] = {
        "beat": _run_beat,
        "quick": partial(_consume, [embedded.QUICK_QUEUE]),
    }
    if slow := [queue for queue in embedded.jobs_by_queue() if queue != embedded.QUICK_QUEUE]:
        jobs = embedded.jobs_by_queue()
        if awaited := [queue for queue in slow if jobs[queue][queue].is_awaited]:
            parts["awaited"] = partial(_consume, awaited)
        parts["slow"] = partial(_consume, [queue for queue in slow if queue not in awaited])
        parts["standby"] = partial(_stand_by, slow)
    print("Working: the scheduler runs every second.")
    supervise(parts)


def _run_beat() -> None:
    Service(celery_app.app, max_interval=1, scheduler_cls=celery_app.TickScheduler).start()


def _run_while_redis_fails(queues: list[str]) -> None:
    if not celery_app.redis_is_up():
        log.error(
            "Redis does not answer or takes no writes, so the scheduler runs without it",
            extra={"facts": {"queues": queues}},
        )
        embedded.run_queues(queues, until=celery_app.redis_is_up)
        log.warning("Redis works again")
        connections.close_all()


def _stand_by(queues: list[str]) -> None:
    """A Redis that is full or frozen keeps its workers and gives them nothing. Beat covers the quick queue."""
    while True:
        _run_while_redis_fails(queues)
        time.sleep(1)


def _consume(queues: list[str]) -> None:
    """A worker that loses Redis ends, and starts here again."""
    _run_while_redis_fails(queues)
    celery_app.app.Worker(
        hostname=f"dms-{os.getpid()}@{socket.gethostname()}",
        queues=[celery_app.celery_queue_name(queue) for queue in queues],
        concurrency=_PROCESSES,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
