"""The sweep on Celery. Beat ticks each lane; a tick queues a task for each row that is due."""

from contextlib import suppress
from functools import cache
from typing import Any

from celery import Celery
from celery.beat import ScheduleEntry, Scheduler
from django.conf import settings
from kombu.exceptions import OperationalError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from dmsite.records import keys
from dmsite.runtime import embedded
from dmsite.runtime.job_runner import Attempts

_TIMEOUTS: dict[str, Any] = {"socket_timeout": 3, "socket_connect_timeout": 1, "socket_keepalive": True}
_attempts = Attempts()

# Celery's Django fix-up would open a new database connection for every task.
app = Celery("dms", fixups=[])
app.conf.update(
    broker_url=settings.REDIS_URL,
    # Nothing is acknowledged, retried or redelivered: the next tick finds whatever was lost.
    broker_transport_options=_TIMEOUTS | {"ack_emulation": False},
    broker_connection_retry=False,
    broker_connection_retry_on_startup=False,
    task_publish_retry=False,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
)


@cache
def _redis() -> Redis:
    return Redis.from_url(
        settings.REDIS_URL, retry=Retry(NoBackoff(), 0), **_TIMEOUTS | {"socket_timeout": 1}
    )


def redis_answers() -> bool:
    try:
        return bool(_redis().ping())
    except RedisError:
        return False


def queue_of(lane: str) -> str:
    """Named for the installation too, so that two of them can share a Redis."""
    return f"dms-{keys.fingerprint()[:8]}-{lane}"


def _backlog(lane: str) -> int:
    return _redis().llen(queue_of(lane))


@app.task(name="dms.tick")
def tick(lane: str) -> None:
    if lane == embedded.QUICK:
        _attempts.beat()
    with suppress(RedisError, OperationalError):
        # One message may be the next tick. Any more are rows from an earlier one.
        if _backlog(lane) <= 1:
            for name, step in embedded.lanes()[lane].items():
                for row in _attempts.due(name, step):
                    run_step.apply_async((lane, name, row), queue=queue_of(lane))


@app.task(name="dms.run_step")
def run_step(lane: str, name: str, row: int) -> None:
    _attempts.run(name, embedded.lanes()[lane][name], row)


class Ticks(Scheduler):
    """Ticks each lane every second while its queue is empty, so nothing piles up behind a busy worker."""

    def setup_schedule(self) -> None:
        self.update_from_dict({lane: {"task": tick.name, "schedule": 1} for lane in embedded.lanes()})

    @property
    def producer(self) -> Any:
        """Connect when there is something to send, so that beat outlives Redis."""

    def apply_entry(self, entry: ScheduleEntry, producer: object = None) -> None:
        lane = str(entry.name)
        try:
            if not _backlog(lane):
                tick.apply_async((lane,), queue=queue_of(lane))
        except (RedisError, OperationalError):
            # A Redis that is full, read-only or frozen keeps its workers, but must not keep an auction open.
            if lane == embedded.QUICK:
                embedded.sweep_once(lane, _attempts)
