"""A backup is a ZIP file of a manifest and each table's rows, one JSON list to a line. It never holds the keys."""

import json
import os
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from dmsite.conf.paths import file_errors_refused
from dmsite.errors import Refused, require
from dmsite.runtime.backups import dumps
from dmsite.runtime.backups.schema import MigrationName, Row, Source, Table
from dmsite.runtime.backups.sqlite import fits_postgresql

_FORMAT = 2
_MANIFEST = "manifest.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, sqlite3.DatabaseError, EOFError, LookupError, RuntimeError)


@dataclass(frozen=True, slots=True)
class Manifest:
    database: str
    key_fingerprint: str
    made_at: str
    format: int = 1
    migrations: list[MigrationName] = field(default_factory=list)
    row_counts: dict[str, int] = field(default_factory=dict)
    last_ids: dict[str, int] = field(default_factory=dict)
    only_sqlite_holds: list[str] = field(default_factory=list)
    """The columns, as `table.column`, with a value that PostgreSQL would refuse."""


def _member_name(table: Table) -> str:
    return f"tables/{table.name}.jsonl"


def write_archive(path: Path, manifest: Manifest, source: Source, tables: list[Table]) -> Manifest:
    """Gives the manifest as completed."""
    counts, misfits = {}, set[str]()
    with path.open("wb") as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for table in tables:
                counts[table.name] = 0
                with archive.open(_member_name(table), "w", force_zip64=True) as member:
                    member.write(_line(table.column_names))
                    for row in source.rows(table):
                        member.write(_line(row))
                        counts[table.name] += 1
                        if manifest.database == "SQLite":
                            misfits.update(_misfits(table, row))
            manifest = replace(
                manifest,
                format=_FORMAT,
                migrations=sorted(source.migrations()),
                row_counts=counts,
                last_ids={table.name: source.last_id(table) for table in tables if table.auto_column},
                only_sqlite_holds=sorted(misfits),
            )
            archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1))
        file.flush()
        os.fsync(file.fileno())
    return manifest


def _line(row: Row) -> bytes:
    return f"{json.dumps(row)}\n".encode()


def _misfits(table: Table, row: Row) -> Iterator[str]:
    for column, text in zip(table.columns, row, strict=True):
        if text and not fits_postgresql(column, text):
            yield f"{table.name}.{column.name}"


@contextmanager
def open_archive(path: Path) -> Iterator[tuple[Manifest, Source]]:
    """Damage may show only as the rows are read, and is refused then too."""
    try:
        with file_errors_refused(path), ExitStack() as opened:
            archive = opened.enter_context(zipfile.ZipFile(path))
            fields = json.loads(archive.read(_MANIFEST))
            require(
                dict(fields).get("format", 1) <= _FORMAT,
                f"{path} is from a later version of ccp-dms. Install that version here.",
            )
            manifest = Manifest(**fields)
            if manifest.format == 1:
                yield manifest, opened.enter_context(dumps.open_dump(archive, manifest.database))
            else:
                yield manifest, _ArchivedTables(archive, manifest)
    except Refused:
        raise
    except (*_DAMAGE, TypeError, ValueError):
        raise Refused(f"{path} is damaged, or was not made by `dms backup`.") from None


class _ArchivedTables:
    def __init__(self, archive: zipfile.ZipFile, manifest: Manifest) -> None:
        self._archive, self._manifest = archive, manifest

    def migrations(self) -> list[MigrationName]:
        return [(app, name) for app, name in self._manifest.migrations]

    def rows(self, table: Table) -> Iterator[Row]:
        """Reading a member to its end checks its checksum."""
        count = 0
        with self._archive.open(_member_name(table)) as member:
            names = json.loads(member.readline())
            places = [names.index(name) for name in table.column_names]
            for row in map(json.loads, member):
                count += 1
                yield [row[place] for place in places]
        if count != self._manifest.row_counts[table.name]:
            raise zipfile.BadZipFile(table.name)

    def last_id(self, table: Table) -> int:
        return self._manifest.last_ids[table.name]
