"""Reads the backups of the first format, which hold the database's own dump: an SQLite file, or pg_dump's."""

import re
import shutil
import sqlite3
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings

from dmsite.errors import require
from dmsite.runtime.backups.schema import MigrationName, Row, Source, Table
from dmsite.runtime.backups.sqlite import SQLiteTables

_DUMP = "database"
_COPY = re.compile(rb'COPY .+?\."?(\w+)"? \((.*)\) FROM stdin;\n')
_SETVAL = re.compile(rb"SELECT pg_catalog\.setval\('.+?\.(\w+)', (\d+), true\);\n")
_END_OF_ROWS = b"\\.\n"
_ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}


@contextmanager
def open_dump(archive: zipfile.ZipFile, database: str) -> Iterator[Source]:
    with tempfile.TemporaryDirectory(prefix=".dms-restore-", dir=settings.HOME) as folder:
        dump = Path(archive.extract(_DUMP, folder))
        require(
            database in ("SQLite", "PostgreSQL"),
            f"{archive.filename} is a backup of {database}, which ccp-dms does not use.",
        )
        if database == "PostgreSQL":
            yield _PostgreSQLScript(_convert_to_script(dump))
        else:
            with closing(sqlite3.connect(dump)) as copy:
                yield SQLiteTables(copy)


def _convert_to_script(dump: Path) -> Path:
    """pg_restore reaches no server here, so its version need not suit the server's."""
    advice = "Install PostgreSQL's client programs, of the version that made this backup or a later one."
    require(shutil.which("pg_restore"), f"This backup holds a dump that only pg_restore reads. {advice}")
    script = dump.with_suffix(".sql")
    done = subprocess.run(
        ["pg_restore", "--data-only", f"--file={script}", str(dump)],
        capture_output=True,
        text=True,
        errors="replace",
    )
    require(done.returncode == 0, f"pg_restore failed: {' '.join(done.stderr.split())[:400]}. {advice}")
    return script


class _PostgreSQLScript:
    """The rows of a script's COPY statements. Nothing in it is executed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tables: dict[str, tuple[list[str], int]] = {}
        self._sequences: dict[str, int] = {}
        with path.open("rb") as file:
            for line in file:
                if found := _COPY.fullmatch(line):
                    names = found[2].decode().replace('"', "").split(", ")
                    self._tables[found[1].decode()] = names, file.tell()
                    next(row for row in file if row == _END_OF_ROWS)
                elif found := _SETVAL.fullmatch(line):
                    self._sequences[found[1].decode()] = int(found[2])

    def migrations(self) -> list[MigrationName]:
        return [(str(app), str(name)) for app, name in self._read("django_migrations", ["app", "name"])]

    def rows(self, table: Table) -> Iterator[Row]:
        return self._read(table.name, table.column_names)

    def last_id(self, table: Table) -> int:
        return self._sequences.get(f"{table.name}_{table.auto_column}_seq", 0)

    def _read(self, table: str, wanted: list[str]) -> Iterator[Row]:
        names, start = self._tables[table]
        places = [names.index(name) for name in wanted]
        with self._path.open("rb") as file:
            file.seek(start)
            for line in iter(file.readline, _END_OF_ROWS):
                values = line[:-1].decode().split("\t")
                yield [_unescape(values[place]) for place in places]


def _unescape(value: str) -> str | None:
    if value == r"\N":
        return None
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), value)
