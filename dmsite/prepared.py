"""Statements whose SQL is worked out once, for the requests that every firm makes in the last minute.

Django takes several times longer to write a small query than the database takes to answer it. Nothing that is
read is cached here. This leans on the ORM's compiler, so tests/dmsite/test_prepared.py holds the two together.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, wraps
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction
from django.db.backends.sqlite3.base import SQLiteCursorWrapper
from django.db.models import query as orm

Row = TypeVar("Row", bound=models.Model)
Given = ParamSpec("Given")
_LARGEST_ID = 2**63 - 1


def query(build: Callable[Given, models.QuerySet[Row]]) -> Callable[Given, list[Row]]:
    """Makes a function that returns a queryset of models return its rows.

    Its arguments are ints and strings, given by position. It runs once, on stand-ins for them, so it may
    only filter by them, and must depend on nothing else that changes.
    """

    @lru_cache(maxsize=32)
    def compiled(count: int) -> _Select[Row]:
        stand_ins: Any = map(_Argument, range(count))
        return _Select(build(*stand_ins))  # type: ignore[call-arg]

    @wraps(build)
    def rows(*arguments: Given.args, **_: Given.kwargs) -> list[Row]:
        return compiled(len(arguments)).rows(arguments)

    return rows


def value(sql: str) -> Any:
    """The first column of the first row of a statement that takes no argument."""
    with _cursor(connections[DEFAULT_DB_ALIAS], sql) as cursor:
        cursor.execute(sql)
        return cursor.fetchone()[0]


def refresh(row: Row, fresh: Sequence[Row]) -> None:
    """As `refresh_from_db`, from a query that has found that one row."""
    if not fresh:
        raise row.DoesNotExist  # type: ignore[attr-defined]
    vars(row).update(vars(fresh[0]), _prefetched_objects_cache={})


def insert(row: models.Model) -> None:
    """As `save`, for a new row that already has its primary key."""
    _write(row, *_insert(type(row)))
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def update(row: models.Model, *names: str) -> None:
    """As `save(update_fields=names)`."""
    _write(row, *_update(type(row), names))


@contextmanager
def writes_together() -> Iterator[None]:
    """For use in a transaction. On PostgreSQL no write waits for its answer, and any error is raised by the end."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    if database.vendor != "postgresql":
        yield
        return
    with (
        transaction.mark_for_rollback_on_error(),
        database.wrap_database_errors,
        database.connection.pipeline(),
    ):
        yield


class _Argument(models.Expression):
    def __init__(self, place: int) -> None:
        super().__init__()
        self.place = place

    def as_sql(self, *_: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


class _Select(Generic[Row]):
    def __init__(self, queryset: models.QuerySet[Row]) -> None:
        compiler: Any = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = compiler.as_sql()
        self.locks = queryset.query.select_for_update and connection.features.has_select_for_update
        columns = [column for column, *_ in compiler.select]
        own = compiler.klass_info["select_fields"]
        self.model, self.own = queryset.model, slice(own[0], own[-1] + 1)
        self.names = [column.target.attname for column in columns[self.own]]
        self.annotations = compiler.annotation_col_map
        self.converters = compiler.get_converters(columns)
        self.related = orm.get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[attr-defined]

    def rows(self, arguments: Sequence[object]) -> list[Row]:
        database = connections[DEFAULT_DB_ALIAS]
        if self.locks and not database.in_atomic_block:
            raise transaction.TransactionManagementError("A lock outside a transaction would hold nothing.")
        # A number from an address may be larger than any column can hold.
        if any(isinstance(each, int) and abs(each) > _LARGEST_ID for each in arguments):
            return []
        given = [arguments[each.place] if isinstance(each, _Argument) else each for each in self.parameters]
        with _cursor(database, self.sql) as cursor:
            cursor.execute(self.sql, given)
            found = cursor.fetchall()
        return [self._row(list(values), database) for values in found]

    def _row(self, values: list[Any], database: object) -> Row:
        for place, (converters, column) in self.converters.items():
            for convert in converters:
                values[place] = convert(values[place], column, database)
        row = self.model.from_db(DEFAULT_DB_ALIAS, self.names, values[self.own])
        for name, place in self.annotations.items():
            setattr(row, name, values[place])
        for related in self.related:
            related.populate(values, row)
        return row


@cache
def _insert(model: type[models.Model]) -> tuple[str, Sequence[Any]]:
    fields, quoted = model._meta.concrete_fields, connection.ops.quote_name
    columns, slots = ", ".join(quoted(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    return f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES ({slots})", fields


@cache
def _update(model: type[models.Model], names: tuple[str, ...]) -> tuple[str, Sequence[Any]]:
    fields: list[Any] = [*map(model._meta.get_field, names), model._meta.pk]
    quoted = connection.ops.quote_name
    *changes, key = (f"{quoted(field.column)} = %s" for field in fields)
    return f"UPDATE {quoted(model._meta.db_table)} SET {', '.join(changes)} WHERE {key}", fields


def _write(row: models.Model, sql: str, fields: Sequence[Any]) -> None:
    database = connections[DEFAULT_DB_ALIAS]
    values = [field.get_db_prep_save(getattr(row, field.attname), database) for field in fields]
    with transaction.mark_for_rollback_on_error(), _cursor(database, sql) as cursor:
        cursor.execute(sql, values)


class _SqliteCursor(SQLiteCursorWrapper):
    """Django's own searches a statement for its placeholders each time, which takes longer than running it."""

    converted: ClassVar[dict[str, str]] = {}

    def convert_query(self, query: str, **_: object) -> str:
        if query not in self.converted:
            self.converted[query] = super().convert_query(query)  # type: ignore[misc]
        return self.converted[query]


@contextmanager
def _cursor(database: Any, sql: str) -> Iterator[Any]:
    """On PostgreSQL, one that the connection keeps for this statement, with its plan and its columns' readers."""
    database.ensure_connection()
    link = database.connection
    if database.vendor == "sqlite":
        with database._prepare_cursor(_SqliteCursor(link)) as cursor:
            yield cursor
        return
    kept = vars(link).setdefault("kept_cursors", {})
    if sql not in kept:
        with database.wrap_database_errors:
            kept[sql] = database.Database.Cursor(link)
    usual, link.prepare_threshold = link.prepare_threshold, 0
    try:
        yield database._prepare_cursor(kept[sql])
    finally:
        link.prepare_threshold = usual
