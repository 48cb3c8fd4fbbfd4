import os

import pytest
from django.db import connection
from django.db.backends.sqlite3.base import DatabaseOperations

from dmsite import clock

pytest_plugins = ["tests.stack.fixtures", "tests.browser.fixtures"]


@pytest.fixture(autouse=True)
def _clock_is_put_back():
    with clock.movable():
        yield


@pytest.fixture(autouse=True, scope="session")
def _flush_gets_past_append_only_triggers():
    flush = DatabaseOperations.execute_sql_flush

    def flush_without_triggers(self, statements):
        with connection.cursor() as cursor:
            triggers = cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        flush(
            self, [f"DROP TRIGGER {name}" for name, _ in triggers] + statements + [sql for _, sql in triggers]
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "execute_sql_flush", flush_without_triggers)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI a skip fails, except for the outside data."""
    report = yield
    if report.skipped and os.environ.get("CI") and not item.get_closest_marker("outside"):
        report.outcome, report.longrepr = "failed", f"CI allows no skip: {report.longrepr}"
    return report
