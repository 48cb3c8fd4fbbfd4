"""A database of a test's own, on the PostgreSQL that DMS_TEST_POSTGRES names (by default the local one)."""

import os
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest

SERVER = os.environ.get("DMS_TEST_POSTGRES") or "postgresql:///postgres"


def _on_server(statement, values=None):
    with psycopg.connect(SERVER, autocommit=True, connect_timeout=5) as server:
        server.execute(statement, values)


class Database:
    def __init__(self):
        self.name = f"dms_test_{uuid.uuid4().hex[:12]}"
        parts = urlsplit(SERVER)
        self.url = f"postgresql://{parts.netloc}/{self.name}" + (f"?{parts.query}" if parts.query else "")
        try:
            _on_server(f"CREATE DATABASE {self.name}")
        except (psycopg.OperationalError, psycopg.errors.InsufficientPrivilege):
            pytest.skip("No PostgreSQL lets this user create a database; DMS_TEST_POSTGRES can name one")

    def copy_if_empty(self, template):
        """`template` gives the database to copy."""
        with psycopg.connect(self.url, autocommit=True) as database:
            if database.execute("SELECT to_regclass('django_migrations')").fetchone()[0]:
                return
            own = "SELECT 1 FROM pg_db_role_setting JOIN pg_database ON oid = setdatabase WHERE datname = %s"
            if database.execute(own, [self.name]).fetchone():
                return  # A copy would lose its settings.
        source = template().name
        self.remove()
        _on_server(f"CREATE DATABASE {self.name} TEMPLATE {source}")

    def drop_connections(self):
        _on_server(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [self.name]
        )

    def start_outage(self):
        """An outage of this database alone."""
        _on_server(f"ALTER DATABASE {self.name} ALLOW_CONNECTIONS false")
        self.drop_connections()

    def end_outage(self):
        _on_server(f"ALTER DATABASE {self.name} ALLOW_CONNECTIONS true")

    def set_read_only(self, is_read_only):
        """For connections that are made from now on."""
        _on_server(f"ALTER DATABASE {self.name} SET default_transaction_read_only = {is_read_only}")

    def remove(self):
        _on_server(f"DROP DATABASE {self.name} WITH (FORCE)")
