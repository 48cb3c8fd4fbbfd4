"""Copies rows out of and into PostgreSQL, one at a time."""

from collections.abc import Iterable, Iterator

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from dmsite.runtime.backups.schema import MigrationName, Row, Table

_SETTINGS = "SET LOCAL statement_timeout = 0; SET LOCAL datestyle = ISO; SET LOCAL bytea_output = hex"


class PostgreSQLTables:
    """Use it inside a transaction."""

    def __init__(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(_SETTINGS)

    def keep_out_migrations(self, tables: Iterable[str]) -> None:
        """Call it before the snapshot's first query: a table that is rewritten after that would seem empty."""
        names = ", ".join(map(connection.ops.quote_name, tables))
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {names} IN ACCESS SHARE MODE")

    def migrations(self) -> list[MigrationName]:
        return list(MigrationRecorder(connection).applied_migrations())

    def rows(self, table: Table) -> Iterator[Row]:
        statement = f'COPY "{table.name}" ({table.quoted_columns}) TO STDOUT'
        with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(statement) as copy:
            yield from copy.rows()

    def last_id(self, table: Table) -> int:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [table.name, table.auto_column])
            cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {cursor.fetchone()[0]}")
            return int(cursor.fetchone()[0])

    def insert(self, table: Table, rows: Iterable[Row]) -> None:
        statement = f'COPY "{table.name}" ({table.quoted_columns}) FROM STDIN'
        with connection.wrap_database_errors, connection.cursor() as cursor:
            # Tables come in any order, and the migrations have made some foreign keys immediate.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
            with cursor.copy(statement) as copy:
                for row in rows:
                    copy.write_row(row)
            cursor.execute(f'ANALYZE "{table.name}"')

    def set_last_id(self, table: Table, last_id: int) -> None:
        with connection.cursor() as cursor:
            cursor.execute(
                f'SELECT setval(pg_get_serial_sequence(%s, %s), greatest(%s, max("{table.auto_column}")) + 1, false) '
                f'FROM "{table.name}"',
                [table.name, table.auto_column, last_id],
            )
