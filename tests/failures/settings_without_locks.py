"""The control for the races: the same product, except that no statement locks a row and no close waits."""

import re

from django.db.backends.signals import connection_created

from tests.failures.settings import *  # noqa: F403

_ROW_LOCK = re.compile(r'FOR (NO KEY )?UPDATE( OF "?\w+"?)?')


def _unlocked(execute, statement, *rest):
    if statement.startswith("SELECT") and 'FROM "auctions_webprocess"' in statement:
        statement = statement.replace(" WHERE ", " WHERE false AND ")
    return execute(_ROW_LOCK.sub("", statement), *rest)


def _remove_locks(connection, **_):
    if _unlocked not in connection.execute_wrappers:
        connection.execute_wrappers.append(_unlocked)


connection_created.connect(_remove_locks)
