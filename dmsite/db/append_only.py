"""Database triggers that refuse to change or delete a table's rows.

SQLite drops a table's triggers when a migration rebuilds it, so such a migration must call this again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_POSTGRESQL = [
    "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
    "RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$",
    "CREATE OR REPLACE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE ON {table} "
    "FOR EACH ROW EXECUTE FUNCTION refuse_change()",
]
_SQLITE = [
    f"CREATE TRIGGER IF NOT EXISTS {{table}}_no_{change} BEFORE {change} ON {{table}} "
    "BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    for change in ("update", "delete")
]


def append_only(*tables: str) -> migrations.RunPython:
    def add_triggers(_apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        for table in tables:
            for statement in _POSTGRESQL if editor.connection.vendor == "postgresql" else _SQLITE:
                editor.execute(statement.format(table=table), params=None)

    return migrations.RunPython(add_triggers, migrations.RunPython.noop)
