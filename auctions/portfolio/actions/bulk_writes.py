"""Writing many positions at once. Rows go to a temporary table, and one statement copies them across.

The ORM would take many seconds over so many rows. Filling a temporary table locks nobody out, so an
import can do that before it takes SQLite's write lock.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import connection

from auctions.models import Position
from auctions.rules.splitting import PositionSplit, SplitPart
from dmsite import money
from dmsite.db.fields import texts_as_json

_TABLE = Position._meta.db_table
_BATCH = 10_000
_PART_FIELDS = ("lot_id", "quantity", "margin", "value")
INHERITED_FIELDS = (
    "default_id",
    "contract",
    "description",
    "currency",
    "group",
    "offset_set",
    "mark",
    "hedge",
    "extras",
    "terms",
    "account",
    "side",
    "notional",
    "value_currency",
    "margin_currency",
)


@dataclass(frozen=True, slots=True)
class StagingTable:
    table: str
    columns: Sequence[str]

    def insert(self) -> None:
        """As new positions, in the order of their ids."""
        names = _column_list(self.columns)
        _execute(f"INSERT INTO {_TABLE} ({names}) SELECT {names} FROM {self.table} ORDER BY id")

    def update(self) -> None:
        changes = ", ".join(f'"{name}" = staged."{name}"' for name in self.columns)
        _execute(f"UPDATE {_TABLE} SET {changes} FROM {self.table} AS staged WHERE {_TABLE}.id = staged.id")

    def delete(self) -> None:
        _execute(f"DELETE FROM {_TABLE} WHERE id IN (SELECT id FROM {self.table})")


@contextmanager
def staging_table(
    name: str, columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> Iterator[StagingTable]:
    """Each row is an id and then these columns. A table that an error leaves behind goes at the next use."""
    table, names = f"staged_{name}", _column_list(["id", *columns])
    values = (tuple(map(_to_db_value, row)) for row in rows)
    _execute(f"DROP TABLE IF EXISTS {table}")
    _execute(f"CREATE TEMPORARY TABLE {table} AS SELECT {names} FROM {_TABLE} WHERE 1 = 0")
    with _one_commit(), connection.cursor() as cursor:
        while batch := list(islice(values, _BATCH)):
            cursor.executemany(f"INSERT INTO {table} VALUES (%s{', %s' * len(columns)})", batch)
    yield StagingTable(table, columns)
    _execute(f"DROP TABLE {table}")


def assign_to_lots(lots: Iterable[tuple[int, int | None]]) -> None:
    """Put each position into its lot."""
    with staging_table("places", ["lot_id"], lots) as rows:
        rows.update()


def write_splits(cuts: Sequence[PositionSplit]) -> None:
    """The first part keeps the position's row."""
    add_parts((cut.holding.pk, *part) for cut in cuts for part in cut.parts[1:])
    with staging_table("kept", _PART_FIELDS, ((cut.holding.pk, *cut.parts[0]) for cut in cuts)) as rows:
        rows.update()


def add_parts(parts: Iterable[tuple[int, *SplitPart]], *, unsold_from: int | None = None) -> None:
    """For each position, lot, quantity, margin and value, a new row that is otherwise like the position."""
    with staging_table("parts", _PART_FIELDS, parts) as rows:
        _execute(
            f"INSERT INTO {_TABLE} ({_column_list([*_PART_FIELDS, *INHERITED_FIELDS])}, origin, unsold_from_id) "
            f"SELECT {_column_list(_PART_FIELDS, 'part.')}, {_column_list(INHERITED_FIELDS, 'whole.')}, "
            "COALESCE(whole.origin, whole.id), COALESCE(%s, whole.unsold_from_id) "
            f"FROM {rows.table} AS part JOIN {_TABLE} AS whole ON whole.id = part.id "
            "ORDER BY part.id, part.lot_id",
            unsold_from,
        )


@contextmanager
def _one_commit() -> Iterator[None]:
    """Unlike `atomic`, a plain BEGIN does not take SQLite's write lock."""
    if connection.in_atomic_block:
        yield
        return
    _execute("BEGIN")
    try:
        yield
    except BaseException:
        _execute("ROLLBACK")
        raise
    _execute("COMMIT")


def _to_db_value(value: Any) -> Any:
    if isinstance(value, Decimal):
        return money.format_plain(value)
    return texts_as_json(value) if isinstance(value, dict) else value


def _column_list(columns: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{name}"' for name in columns)


def _execute(statement: str, *parameters: int | None) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
