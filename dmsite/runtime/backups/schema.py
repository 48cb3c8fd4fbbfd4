"""The tables as a given set of migrations left them. A backup names its migrations, and holds no SQL."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from django.db import connection, models
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor

from dmsite.errors import require

MigrationName = tuple[str, str]
"""An app's label, and the name of one of its migrations."""
Row = Sequence[str | None]
"""Each value is spelled as PostgreSQL prints it, whichever database it came from."""

# Sessions would let a backup's holder sign in.
_LEFT_OUT = {"django_session"}


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    kind: str
    """Django's internal type, such as `DateTimeField`."""
    max_length: int | None


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    auto_column: str
    """The column that the database numbers, or ""."""

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def quoted_columns(self) -> str:
        return ", ".join(f'"{name}"' for name in self.column_names)


class Source(Protocol):
    """A database or a backup, from which tables are copied."""

    def migrations(self) -> Collection[MigrationName]: ...

    def rows(self, table: Table) -> Iterable[Row]: ...

    def last_id(self, table: Table) -> int:
        """The last id given out. The audit log may name a deleted row, so its id must not be given again."""


class Target(Protocol):
    """A database, in a transaction, whose tables are empty."""

    def insert(self, table: Table, rows: Iterable[Row]) -> None: ...

    def set_last_id(self, table: Table, last_id: int) -> None: ...


class Schema:
    def __init__(self, applied: Collection[MigrationName], owner: str) -> None:
        self._executor = MigrationExecutor(connection)
        loader = self._executor.loader
        self._names = {name for name in applied if name[0] in loader.migrated_apps}
        require(
            self._names <= loader.graph.nodes.keys(),
            f"{owner} is from a later version of ccp-dms. Install that version here.",
        )

    def tables(self) -> list[Table]:
        state = self._executor.loader.project_state(sorted(self._names))
        found = map(_table_of, state.apps.get_models(include_auto_created=True))
        by_name = {table.name: table for table in found if table.name not in _LEFT_OUT}
        return [by_name[name] for name in sorted(by_name)]

    def create(self) -> None:
        """With their indexes and triggers. No signal is sent, so the tables stay empty."""
        everything = self._executor.migration_plan(self._executor.loader.graph.leaf_nodes())
        plan: list[tuple[Migration, bool]] = [
            step for step in everything if (step[0].app_label, step[0].name) in self._names
        ]
        self._executor.migrate([], plan=plan)


def _table_of(model: type[models.Model]) -> Table:
    meta = (model._meta.concrete_model or model)._meta
    columns = tuple(map(_column_of, meta.local_concrete_fields))
    return Table(meta.db_table, columns, str(meta.auto_field.column) if meta.auto_field else "")


def _column_of(field: "models.Field[Any, Any]") -> Column:
    stored = field
    while isinstance(stored, models.ForeignKey):
        stored = stored.target_field
    kind = stored.get_internal_type()
    return Column(str(field.column), kind, stored.max_length if kind == "CharField" else None)
