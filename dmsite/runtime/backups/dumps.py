"""Each database's own way to copy itself. Sessions are left out: they would let a backup's holder sign in."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.db import connection
from psycopg.conninfo import make_conninfo

from dmsite.errors import require

_SESSIONS = "django_session"


def dump_database(dump: Path) -> None:
    if connection.vendor == "postgresql":
        # The archive compresses it.
        _run_pg_program(
            "pg_dump",
            "--format=custom",
            "--compress=0",
            f"--exclude-table-data={_SESSIONS}",
            f"--file={dump}",
        )
        return
    with connection.wrap_database_errors, closing(sqlite3.connect(dump)) as copy:
        connection.ensure_connection()
        connection.connection.backup(copy)
        copy.executescript(f"PRAGMA journal_mode=DELETE; DELETE FROM {_SESSIONS}; VACUUM")


def load_database(dump: Path) -> None:
    if connection.vendor == "postgresql":
        _run_pg_program("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(dump))
        return
    with connection.wrap_database_errors, closing(sqlite3.connect(dump)) as copy:
        connection.ensure_connection()
        copy.backup(connection.connection)


def _run_pg_program(program: str, *arguments: str) -> None:
    require(shutil.which(program), f"{program} is not on PATH. Install PostgreSQL's client programs.")
    config = connection.settings_dict
    names = {"dbname": config["NAME"], "user": config["USER"], "host": config["HOST"], "port": config["PORT"]}
    target = {name: value for name, value in (names | config["OPTIONS"]).items() if value}
    # Any user of this host can read a program's arguments, so the password goes in its environment.
    password = target.pop("password", config["PASSWORD"])
    done = subprocess.run(
        [program, "--no-password", f"--dbname={make_conninfo(**target)}", *arguments],
        env=os.environ | ({"PGPASSWORD": str(password)} if password else {}),
        capture_output=True,
        text=True,
        errors="replace",
    )
    require(done.returncode == 0, f"{program} failed: {' '.join(done.stderr.split())[:400]}")
