"""The control for the races: the same product, except that no statement asks for a lock on a row."""

import re

from django.db.backends.signals import connection_created

from tests.failures.settings import *  # noqa: F403

_ROW_LOCK = re.compile(r'FOR (NO KEY )?UPDATE( OF "?\w+"?)?')


def _unlocked(execute, statement, *rest):
    return execute(_ROW_LOCK.sub("", statement), *rest)


def _remove_locks(connection, **_):
    if _unlocked not in connection.execute_wrappers:
        connection.execute_wrappers.append(_unlocked)


connection_created.connect(_remove_locks)
