"""The product's settings, with controls that reach all its processes at once, by files in its home.

The database's clock can be made to step. All clocks can be put forward, so no test has to finish anything
before a deadline: the close comes when the test is ready for it.
And a process can be stalled at a chosen statement, to be killed in mid-transaction.
"""

import os
import tempfile
import threading
from contextlib import asynccontextmanager
from datetime import timedelta
from uuid import uuid4

from django.db.backends.signals import connection_created

from dmsite.conf import limits
from dmsite.db import batches, clock
from dmsite.gateway.queues import Turns
from dmsite.settings import *  # noqa: F403
from dmsite.settings import DATABASES, HOME, SCHEDULED_JOBS, WAIT_FOR_DATABASE_SECONDS
from tests.failures.brief_files import keep_removed_files

# Documents are then rendered only when they are asked for, which saves seconds in every scenario.
SCHEDULED_JOBS = [step for step in SCHEDULED_JOBS if not step.endswith(".RENDER")]
WARM_UPS = []
# A rush lasts as long as the test takes to act.
limits.SUBMISSIONS_PER_MINUTE = 100_000
WAIT_FOR_DATABASE_SECONDS = float(os.environ.get("DMS_TEST_WAIT_FOR_DATABASE", WAIT_FOR_DATABASE_SECONDS))
if "options" in DATABASES["default"]["OPTIONS"]:
    # A test holds a lock until its calls have all queued, which can be slow.
    DATABASES["default"]["OPTIONS"]["options"] += " -c lock_timeout=120s"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
_AHEAD, _STALL_AT = HOME / "seconds-ahead", HOME / "stall-at"


class _Shift:
    def __radd__(self, moment):
        return moment + timedelta(seconds=float(_AHEAD.read_text()) if _AHEAD.exists() else 0)


def _stepped_time(statement, query_time=clock._query_time):
    step = HOME / "clock-step"
    return query_time(statement) + timedelta(seconds=float(step.read_text()) if step.exists() else 0)


def _stalling(execute, statement, values, many, context):
    """An action sends its notices last, so by then it has written everything else."""
    is_notice = statement.startswith('INSERT INTO "auctions_notice"')
    if is_notice and _STALL_AT.exists() and _STALL_AT.read_text() in str(values):
        _STALL_AT.unlink()
        threading.Event().wait()
    return execute(statement, values, many, context)


def _add_stalling(connection, **_):
    if _stalling not in connection.execute_wrappers:
        connection.execute_wrappers.append(_stalling)


def _allow_for_a_slow_machine(**_):
    """A stall holds no close unless a test is about that, and a move of the clocks is no process's silence."""
    # It needs the models, which cannot be imported while the settings are.
    from auctions.bidding import intake_status

    intake_status.GIVEN_UP_AFTER = timedelta(days=365)
    if not os.environ.get("DMS_TEST_SHORT_GAPS_COUNT"):
        intake_status.LONGEST_GAP = timedelta(minutes=2)


def _mark_queued(is_queued):
    """A file for each submission that waits inside a web process, which the database cannot see."""
    mark = HOME / f"queued-{uuid4()}"
    if is_queued:
        mark.touch()
    return mark


@asynccontextmanager
async def _marked_turn(self, sender, turn=Turns.turn):
    mark = _mark_queued(self._at_once == 1 and self.length(sender))
    async with turn(self, sender):
        mark.unlink(missing_ok=True)
        yield


def _marked_run(self, key, item, run=batches.Batches.run):
    mark = _mark_queued(key in self._running)
    try:
        return run(self, key, item)
    finally:
        mark.unlink(missing_ok=True)


Turns.turn, batches.Batches.run = _marked_turn, _marked_run
clock._shift, clock._query_time = _Shift(), _stepped_time
connection_created.connect(_add_stalling)
connection_created.connect(_allow_for_a_slow_machine)
tempfile.tempdir = str(HOME)
keep_removed_files(HOME / "removed")
