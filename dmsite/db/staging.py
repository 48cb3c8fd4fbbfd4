"""Writing many rows at once. They go to a temporary table, and one statement copies them across.

The ORM would take many seconds over so many rows. Filling a temporary table locks nobody out, so long
work can do that before it takes SQLite's write lock.
"""

import json
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import connection, models

from dmsite import money
from dmsite.db.fields import texts_as_json


@dataclass(frozen=True, slots=True)
class StagingTable:
    target: str
    table: str
    columns: Sequence[str]

    def add(self, rows: Iterable[Sequence[object]], *, batch_size: int = 10_000) -> None:
        """Each row is an id and then the columns."""
        values = (tuple(map(_to_db_value, row)) for row in rows)
        with _one_commit(), connection.cursor() as cursor:
            while batch := list(islice(values, batch_size)):
                cursor.executemany(f"INSERT INTO {self.table} VALUES (%s{', %s' * len(self.columns)})", batch)

    def insert(self) -> None:
        """As new rows, in the order of their ids."""
        names = column_list(self.columns)
        execute(f"INSERT INTO {self.target} ({names}) SELECT {names} FROM {self.table} ORDER BY id")

    def update(self) -> None:
        changes = ", ".join(f'"{name}" = staged."{name}"' for name in self.columns)
        execute(
            f"UPDATE {self.target} SET {changes} FROM {self.table} AS staged WHERE {self.target}.id = staged.id"
        )

    def delete(self) -> None:
        execute(f"DELETE FROM {self.target} WHERE id IN (SELECT id FROM {self.table})")


@contextmanager
def staging_table(
    model: type[models.Model], name: str, columns: Sequence[str], rows: Iterable[Sequence[object]] = ()
) -> Iterator[StagingTable]:
    """A table that an error leaves behind goes at the next use."""
    staged = StagingTable(model._meta.db_table, f"staged_{name}", columns)
    execute(f"DROP TABLE IF EXISTS {staged.table}")
    execute(
        f"CREATE TEMPORARY TABLE {staged.table} AS "
        f"SELECT {column_list(['id', *columns])} FROM {staged.target} WHERE 1 = 0"
    )
    if connection.vendor == "sqlite":
        # Otherwise `insert` would sort whole rows under the write lock.
        execute(f"CREATE INDEX {staged.table}_order ON {staged.table} (id)")
    staged.add(rows)
    yield staged
    execute(f"DROP TABLE {staged.table}")


@contextmanager
def _one_commit() -> Iterator[None]:
    """Unlike `atomic`, a plain BEGIN does not take SQLite's write lock."""
    if connection.in_atomic_block:
        yield
        return
    execute("BEGIN")
    try:
        yield
    except BaseException:
        execute("ROLLBACK")
        raise
    execute("COMMIT")


def _to_db_value(value: object) -> Any:
    if isinstance(value, Decimal):
        return money.format_plain(value)
    if isinstance(value, (list, array)):
        return json.dumps(list(value), separators=(",", ":"))
    return texts_as_json(value) if isinstance(value, dict) else value


def column_list(columns: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{name}"' for name in columns)


def execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
