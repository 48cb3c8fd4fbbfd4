"""Copies rows out of and into SQLite, and translates between its spelling of a value and PostgreSQL's."""

import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from dmsite.runtime.backups.schema import Column, MigrationName, Row, Table


@dataclass(frozen=True, slots=True)
class _Spelling:
    to_backup: Callable[[Any], str] = str
    from_backup: Callable[[str], object] = str


def _stored_time(text: str) -> str:
    return str(datetime.fromisoformat(text).astimezone(UTC).replace(tzinfo=None))


_INTEGER_BITS = {
    **dict.fromkeys(("SmallIntegerField", "PositiveSmallIntegerField"), 16),
    **dict.fromkeys(("AutoField", "IntegerField", "PositiveIntegerField"), 32),
    **dict.fromkeys(("BigAutoField", "BigIntegerField", "PositiveBigIntegerField"), 64),
}
SPELLINGS = {
    **dict.fromkeys(("CharField", "TextField", "JSONField", "DateField"), _Spelling()),
    **dict.fromkeys(_INTEGER_BITS, _Spelling(str, int)),
    "BinaryField": _Spelling(lambda value: rf"\x{value.hex()}", lambda text: bytes.fromhex(text[2:])),
    "BooleanField": _Spelling(lambda value: "t" if value else "f", lambda text: text == "t"),
    "DateTimeField": _Spelling(lambda value: f"{value}+00", _stored_time),
    "UUIDField": _Spelling(lambda value: str(UUID(value)), lambda text: UUID(text).hex),
}
# The escapes of JSON, of which PostgreSQL refuses NUL and half a surrogate pair.
_JSON_ESCAPE = re.compile(r"\\(?:ud[89ab]..\\ud[c-f]..|(u0000|ud[89a-f]..)|.)", re.IGNORECASE)


class SQLiteTables:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def migrations(self) -> list[MigrationName]:
        return self._database.execute("SELECT app, name FROM django_migrations").fetchall()

    def rows(self, table: Table) -> Iterator[Row]:
        spellings = [SPELLINGS[column.kind].to_backup for column in table.columns]
        # The plus gives the value as stored, where Django's connection would convert it by the column's type.
        columns = ", ".join(f'+"{table.name}"."{name}"' for name in table.column_names)
        for row in self._database.execute(f'SELECT {columns} FROM "{table.name}"'):
            yield [
                None if value is None else spell(value) for spell, value in zip(spellings, row, strict=True)
            ]

    def last_id(self, table: Table) -> int:
        found = self._database.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = ?", [table.name])
        return found.fetchone()[0] or 0

    def insert(self, table: Table, rows: Iterable[Row]) -> None:
        spellings = [SPELLINGS[column.kind].from_backup for column in table.columns]
        self._database.executemany(
            f'INSERT INTO "{table.name}" ({table.quoted_columns}) VALUES ({", ".join("?" * len(spellings))})',
            (
                [None if text is None else read(text) for read, text in zip(spellings, row, strict=True)]
                for row in rows
            ),
        )

    def set_last_id(self, table: Table, last_id: int) -> None:
        last_id = max(last_id, self.last_id(table))
        self._database.execute("DELETE FROM sqlite_sequence WHERE name = ?", [table.name])
        self._database.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", [table.name, last_id])


def fits_postgresql(column: Column, text: str) -> bool:
    """SQLite enforces no lengths or ranges, and stores any character."""
    if bits := _INTEGER_BITS.get(column.kind):
        return -(1 << bits - 1) <= int(text) < 1 << bits - 1
    if column.kind == "JSONField":
        return not any(escape[1] for escape in _JSON_ESCAPE.finditer(text))
    return "\0" not in text and len(text) <= (column.max_length or len(text))
