"""The product's settings, with controls that reach all its processes at once, by files in its home.

The database's clock can be made to step. All clocks can be put forward, so no test has to finish anything
before a deadline: the close comes when the test is ready for it.
And a process can be stalled at a chosen statement, to be killed in mid-transaction.
"""

import threading
from datetime import timedelta

from django.db.backends.signals import connection_created

from dmsite.db import clock
from dmsite.settings import *  # noqa: F403
from dmsite.settings import HOME, SCHEDULED_JOBS

# Documents are then rendered only when they are asked for, which saves seconds in every scenario.
SCHEDULED_JOBS = [step for step in SCHEDULED_JOBS if not step.endswith(".RENDER")]
WARM_UPS = []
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


clock._shift, clock._query_time = _Shift(), _stepped_time
connection_created.connect(_add_stalling)
