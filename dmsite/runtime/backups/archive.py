"""A backup is a ZIP file that holds the database's own dump and a manifest. It never holds the keys."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

from django.conf import settings
from django.db import connection

from dmsite.conf import startup
from dmsite.conf.paths import create_private_file, file_errors_refused, sync_folder
from dmsite.db import clock, locks
from dmsite.errors import Refused, require
from dmsite.models import KeyFingerprint
from dmsite.records import canonical, keys
from dmsite.runtime.backups import dumps

_MANIFEST = "manifest.json"
_DUMP = "database"


@dataclass(frozen=True, slots=True)
class Manifest:
    database: str
    key_fingerprint: str
    made_at: str


def create_backup(path: Path) -> None:
    """Write a snapshot of one moment, while others go on writing. It leaves the tables as they are."""
    has_table = KeyFingerprint._meta.db_table in connection.introspection.table_names()
    remembered = KeyFingerprint.objects.first() if has_table else None
    if not remembered:
        raise Refused(
            "The database is empty, so there is nothing to back up. Check DMS_HOME and DATABASE_URL."
        )
    keys.check_master_key(remembered.value, "this database")
    manifest = Manifest(connection.display_name, remembered.value, canonical.format_utc(clock.now()))
    with file_errors_refused(path):
        require(not path.exists(), f"{path} is there already. Name a new file.")
        with tempfile.TemporaryDirectory(prefix=".dms-backup-", dir=path.parent) as folder:
            dumps.dump_database(dump := Path(folder, _DUMP))
            _pack(manifest, dump, draft := create_private_file(Path(folder, "archive")))
            draft.rename(path)
        sync_folder(path.parent)


def _pack(manifest: Manifest, dump: Path, path: Path) -> None:
    with path.open("wb") as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1))
            archive.write(dump, _DUMP)
        file.flush()
        os.fsync(file.fileno())


def restore(path: Path) -> Manifest:
    """Load all of the backup or none of it, then bring its tables up to date."""
    with tempfile.TemporaryDirectory(prefix=".dms-restore-", dir=settings.HOME) as folder:
        manifest = _unpack(path, dump := Path(folder, _DUMP))
        require(
            manifest.database == connection.display_name,
            f"{path} is a backup of {manifest.database}, and this database is {connection.display_name}. "
            "Check DATABASE_URL.",
        )
        with locks.named_lock(startup.LOCK, wait=True):
            require(
                not connection.introspection.table_names(),
                "The database is not empty, and a restore never overwrites one. "
                "Restore into a new DMS_HOME or a new PostgreSQL database, before anything else runs on it.",
            )
            keys.check_master_key(manifest.key_fingerprint, "this backup")
            dumps.load_database(dump)
    startup.prepare_database()
    return manifest


def _unpack(path: Path, dump: Path) -> Manifest:
    try:
        with file_errors_refused(path), zipfile.ZipFile(path) as archive:
            manifest = Manifest(**json.loads(archive.read(_MANIFEST)))
            # Reading to the end checks the checksum.
            with archive.open(_DUMP) as packed, dump.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    except Refused:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, TypeError, ValueError):
        raise Refused(f"{path} is damaged, or was not made by `dms backup`.") from None
    return manifest
