"""Making a backup of either kind of database, and restoring it into either kind."""

import tempfile
from collections import deque
from pathlib import Path

from django.apps import apps
from django.db import DataError, IntegrityError, connection, transaction

from dmsite.conf import startup
from dmsite.conf.paths import create_private_file, file_errors_refused, sync_folder
from dmsite.db import clock, locks
from dmsite.db.snapshot import snapshot
from dmsite.errors import Refused, require
from dmsite.models import KeyFingerprint
from dmsite.records import canonical, keys, log_losses, log_witness
from dmsite.runtime.backups.archive import Manifest, open_archive, write_archive
from dmsite.runtime.backups.postgresql import PostgreSQLTables
from dmsite.runtime.backups.schema import Schema, Source, Target
from dmsite.runtime.backups.sqlite import SQLiteTables


def create_backup(path: Path) -> Manifest:
    """Write a snapshot of one moment, while others go on writing. It leaves the tables as they are."""
    present = connection.introspection.table_names()
    require(
        KeyFingerprint._meta.db_table in present and KeyFingerprint.objects.exists(),
        "The database is empty, so there is nothing to back up. Check DMS_HOME and DATABASE_URL.",
    )
    keys.check_against_database()
    with file_errors_refused(path):
        require(not path.exists(), f"{path} is there already. Name a new file.")
        with tempfile.TemporaryDirectory(prefix=".dms-backup-", dir=path.parent) as folder:
            manifest = _write_and_read_back(create_private_file(draft := Path(folder, path.name)), present)
            draft.rename(path)
        sync_folder(path.parent)
    return manifest


def _write_and_read_back(path: Path, present: list[str]) -> Manifest:
    with snapshot(), connection.wrap_database_errors:
        source = _database_tables()
        if isinstance(source, PostgreSQLTables):
            ours = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
            source.keep_out_migrations(name for name in present if name in ours)
        fingerprint, now = KeyFingerprint.objects.get().value, canonical.format_utc(clock.now())
        tables = Schema(source.migrations(), "The database").tables()
        manifest = write_archive(path, Manifest(connection.display_name, fingerprint, now), source, tables)
    with open_archive(path) as (_, written):
        for table in tables:
            deque(written.rows(table), maxlen=0)
    return manifest


def restore(path: Path) -> Manifest:
    """Load all of the backup or none of it, into the tables of its own version. Then bring those up to date."""
    with open_archive(path) as (manifest, source), locks.named_lock(startup.LOCK, wait=True):
        require(
            not connection.introspection.table_names(),
            "The database is not empty, and a restore never overwrites one. "
            "Restore into a new DMS_HOME or a new PostgreSQL database, before anything else runs on it.",
        )
        keys.check_master_key(manifest.key_fingerprint, "this backup")
        require(
            connection.vendor == "sqlite" or not manifest.only_sqlite_holds, only_sqlite_warning(manifest)
        )
        _load(source, Schema(source.migrations(), str(path)))
    startup.prepare_database()
    # A restore goes back on purpose. The loss is still on record, and holds the close of a running auction.
    if log_witness.compare().lost:
        log_losses.acknowledge(f"The backup of {manifest.made_at} was restored.")
    return manifest


def only_sqlite_warning(manifest: Manifest) -> str:
    return (
        "This backup can be restored into SQLite alone. PostgreSQL would refuse a value that is too long, "
        f"too large or holds a NUL character, in {', '.join(manifest.only_sqlite_holds)}."
    )


def _load(source: Source, schema: Schema) -> None:
    # SQLite can change tables inside a transaction only if its checks of foreign keys were off before it began.
    with connection.constraint_checks_disabled(), transaction.atomic():
        schema.create()
        target: Target = _database_tables()
        try:
            with connection.wrap_database_errors:
                for table in schema.tables():
                    target.insert(table, source.rows(table))
                    if table.auto_column:
                        target.set_last_id(table, source.last_id(table))
            connection.check_constraints()
        except (DataError, IntegrityError) as error:
            cause = str(error).partition("\n")[0]
            raise Refused(
                f"This database refuses a row of the backup, so nothing was restored: {cause}"
            ) from None


def _database_tables() -> PostgreSQLTables | SQLiteTables:
    return PostgreSQLTables() if connection.vendor == "postgresql" else SQLiteTables(connection.connection)
