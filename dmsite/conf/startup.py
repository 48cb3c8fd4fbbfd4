"""What every command that uses the database calls first."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.dispatch import Signal

from dmsite import house
from dmsite.db import locks
from dmsite.errors import require
from dmsite.records import audit, keys

LOCK = "start-up"

database_prepared = Signal()
"""Sent at every start, once the tables are up to date, for upgrades of data that need today's code."""


def prepare_database() -> None:
    """Check the master key and bring the tables up to date. Any number of processes may call it at once."""
    with locks.named_lock(LOCK, wait=True):
        # The key comes first, so that a host with the wrong one changes nothing.
        keys.check_against_database()
        if needs_migrating():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        keys.store_fingerprint()
        house.load()
        database_prepared.send(None)


def empty_installation_warning() -> str:
    """A wrong DMS_HOME makes a new installation, whose answers would pass for the clearing house's."""
    if audit.current_head().number:
        return ""
    return (
        f"Nothing has been done yet in the installation at {settings.HOME}. "
        "If you meant another, check DMS_HOME and DATABASE_URL."
    )


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    unknown = set(loader.applied_migrations) - set(loader.disk_migrations)
    require(
        not any(app in loader.migrated_apps for app, _ in unknown),
        "The database was upgraded by a later version of ccp-dms. Install that version here too.",
    )
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))
