"""A PostgreSQL server of a test's own on 127.0.0.1, with a standby that streams from it."""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.stack.processes import TIMEOUT_SECONDS, free_port, wait_until

# PostgreSQL refuses to run as root.
_USER = "nobody" if os.geteuid() == 0 else None


def _program(name):
    on_path = shutil.which("initdb")
    found = [Path(on_path).resolve()] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not found:
        pytest.skip("PostgreSQL's server programs are not installed")
    return found[-1].with_name(name)


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()

    def run(self, name, *arguments):
        command = [_program(name), "-D", self.folder, *map(str, arguments)]
        done = subprocess.run(
            command,
            user=_USER,
            cwd=self.folder.parent,
            capture_output=True,
            text=True,
            timeout=3 * TIMEOUT_SECONDS,
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        self.run("pg_ctl", "start", "-o", options, "-l", self.folder.with_suffix(".log"))

    def crash(self):
        if (self.folder / "postmaster.pid").exists():
            self.run("pg_ctl", "stop", "-m", "immediate")

    def promote(self):
        self.run("pg_ctl", "promote")

    def sql(self, statement):
        address = f"postgresql://dms@127.0.0.1:{self.port}/postgres"
        with closing(psycopg.connect(address, autocommit=True)) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def set(self, name, value):
        self.sql(f"ALTER SYSTEM SET {name} = '{value}'")
        self.sql("SELECT pg_reload_conf()")
        wait_until(lambda: self.sql(f"SHOW {name}") == [(value,)], name)

    def follow(self, primary):
        """Become its standby, from a fresh copy."""
        self.crash()
        shutil.rmtree(self.folder, ignore_errors=True)
        source = f"host=127.0.0.1 port={primary.port} user=dms application_name=standby"
        self.run("pg_basebackup", "-d", source, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
        self.start()
        wait_until(lambda: primary.sql("SELECT 1 FROM pg_stat_replication WHERE state = 'streaming'"))


@contextmanager
def primary_and_standby():
    with tempfile.TemporaryDirectory(prefix="dms-replication-") as folder, ExitStack() as cleanup:
        if _USER:
            shutil.chown(folder, _USER)
        first, second = Server(Path(folder, "first")), Server(Path(folder, "second"))
        cleanup.callback(first.crash)
        cleanup.callback(second.crash)
        first.run("initdb", "--username=dms", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        first.start()
        second.follow(first)
        yield first, second
