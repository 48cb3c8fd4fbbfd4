import gc
import os

import pytest
from django.db import connection
from django.db.backends.sqlite3.base import DatabaseOperations
from hypothesis import is_hypothesis_test

from dmsite import house
from dmsite.db import clock
from dmsite.models import HouseSettings

pytest_plugins = ["tests.stack.fixtures", "tests.browser.fixtures"]

_SERVER_FIXTURES = {"chromium", "live_server", "new_stack", "shared_site"}
_SERVER_FOLDERS = {"browser", "failures", "stack"}
_SLOW_FOLDERS = {"access", "simulation"}
_DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Marks each test by what it uses, before `-m` chooses among them."""
    for item in items:
        fixtures, folders = set(item.fixturenames), set(item.path.relative_to(config.rootpath).parts)
        if fixtures & _SERVER_FIXTURES or folders & _SERVER_FOLDERS:
            item.add_marker("server")
        if folders & _SLOW_FOLDERS or is_hypothesis_test(item.obj):
            item.add_marker("slow")
        if fixtures & _DATABASE_FIXTURES or item.get_closest_marker("django_db"):
            item.add_marker("database")


def pytest_collection_finish():
    # Otherwise the collector walks all the imported modules again and again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _clock_is_put_back():
    with clock.movable():
        yield


@pytest.fixture(autouse=True)
def _house_settings_are_put_back():
    yield
    house.use(HouseSettings())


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
