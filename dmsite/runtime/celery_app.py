"""The scheduler on Celery. Beat ticks each queue; a tick queues a task for each row that is due."""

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
from dmsite.runtime.job_runner import JobRunner

_TIMEOUTS: dict[str, Any] = {"socket_timeout": 3, "socket_connect_timeout": 1, "socket_keepalive": True}
_runner = JobRunner()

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


def redis_is_up() -> bool:
    """Whether it takes a message. A full or read-only Redis still answers PING."""
    probe = celery_queue_name("probe")
    try:
        _redis().lpush(probe, "")
        _redis().rpop(probe)
    except RedisError:
        return False
    return True


def celery_queue_name(queue: str) -> str:
    """Named for the installation too, so that two of them can share a Redis."""
    return f"dms-{keys.fingerprint()[:8]}-{queue}"


def _backlog(queue: str) -> int:
    return _redis().llen(celery_queue_name(queue))


@app.task(name="dms.tick")
def tick(queue: str) -> None:
    if queue == embedded.QUICK_QUEUE:
        _runner.beat()
    with suppress(RedisError, OperationalError):
        # One message may be the next tick. Any more are rows from an earlier one.
        if _backlog(queue) <= 1:
            for name, step in embedded.jobs_by_queue()[queue].items():
                for row in _runner.due(name, step):
                    run_job.apply_async((queue, name, row), queue=celery_queue_name(queue))


@app.task(name="dms.run_step")
def run_job(queue: str, name: str, row: int) -> None:
    _runner.run(name, embedded.jobs_by_queue()[queue][name], row)


class TickScheduler(Scheduler):
    """Ticks each queue every second while its queue is empty, so nothing piles up behind a busy worker."""

    def setup_schedule(self) -> None:
        self.update_from_dict(
            {queue: {"task": tick.name, "schedule": 1} for queue in embedded.jobs_by_queue()}
        )

    @property
    def producer(self) -> Any:
        """Connect when there is something to send, so that beat outlives Redis."""

    def apply_entry(self, entry: ScheduleEntry, producer: object = None) -> None:
        queue = str(entry.name)
        try:
            if not _backlog(queue):
                tick.apply_async((queue,), queue=celery_queue_name(queue))
        except (RedisError, OperationalError):
            # A Redis that is full, read-only or frozen keeps its workers, but must not keep an auction open.
            if queue == embedded.QUICK_QUEUE:
                embedded.run_queue_once(queue, _runner)
