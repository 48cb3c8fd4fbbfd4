"""The product as real processes, with a home, ports and a database of its own.

with Stack("production") as stack:      # or "embedded"; in a test, use the `stack` or `new_stack` fixture
    stack.start()
    stack.dms("verify").stdout
    stack.python("from members.models import Firm; result = Firm.objects.count()")
    stack.http("GET", "/api/v1/auctions", token=token).json()
    stack.worker.kill(); stack.worker.start()       # also stack.server and stack.redis
    stack.database.drop_connections()
    stack.wait_until(lambda: stack.sql("SELECT 1 FROM audit_log"), "an entry")
"""

import atexit
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import textwrap
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

import psycopg
import pytest
import redis
import requests

from tests.stack.postgres import Database
from tests.stack.processes import TIMEOUT_SECONDS, ManagedProcess, free_port, wait_until

MODES = ("embedded", "production")
CHECKOUT = Path(__file__).resolve().parents[2]
_OURS = ("DMS_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "CELERY_", "PYTHONPATH")
_SNIPPET = """
import django, json, sys
django.setup()
names = {}
exec(sys.stdin.read(), names)
print("\\n" + json.dumps(names.get("result"), default=str))
"""
_MIGRATE = """
from django.core.management import call_command
from django.db import connection
call_command("migrate", verbosity=0)
connection.close()
"""
_BUNDLE = "from dmsite.web.vega import bundle_file; bundle_file()"


class Stack:
    """Keyword arguments are environment variables. `program` is another installation's `dms`."""

    def __init__(self, mode="embedded", *, program=None, **variables):
        assert mode in MODES
        self.mode, self.port = mode, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.program = [str(program)] if program else [sys.executable, str(CHECKOUT / "manage.py")]
        self._wants_template = not program
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(_OURS)}
        self.database = self.redis = self.worker = None
        with ExitStack() as self._cleanup:
            self.folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="dms-stack-")))
            self.home = self.folder / "home"
            self.env |= {"DMS_HOME": str(self.home), "DMS_WEB_WORKERS": "2"}
            self._parts = []
            if mode == "production":
                self._add_services()
            self.env |= {} if program else {"PYTHONPATH": str(CHECKOUT)}
            self.env |= {name: str(value) for name, value in variables.items()}
            self.server = self.part("serve", "--port", self.port, ready=self.url)
            self._cleanup = self._cleanup.pop_all()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    def _add_services(self):
        if not shutil.which("redis-server"):
            pytest.skip("redis-server is not on PATH")
        self.database = Database()
        self._cleanup.callback(self.database.remove)
        port = free_port()
        self.env |= {"DATABASE_URL": self.database.url, "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
        command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
        self.redis = self._adopt(command, "redis", "Ready to accept")
        self.worker = self.part("worker", ready="Working")

    def _adopt(self, command, name, ready):
        part = ManagedProcess(
            command, env=self.env, folder=self.folder, name=f"{name}-{len(self._parts)}", ready=ready
        )
        self._parts.append(part)
        self._cleanup.callback(part.kill)
        return part

    def part(self, *arguments, ready):
        """A further long-running `dms` command, not yet started. It has started once it prints `ready`."""
        return self._adopt([*self.program, *arguments], arguments[0], ready)

    def start(self, *, from_scratch=False):
        """Start every part at once, and wait until /healthz answers 200."""
        if not from_scratch:
            self.copy_template()
        if self.redis and not self.redis.running:
            self.redis.start()
        for part in [
            part.start(wait=False) for part in (self.server, self.worker) if part and not part.running
        ]:
            part.wait_until_ready()
        self.wait_for_health(200)
        return self

    def copy_template(self):
        """Migrating an empty database and bundling the chart library would take ten seconds for each stack."""
        wanted, self._wants_template = self._wants_template, False
        if not wanted or any(part.running for part in self._parts if part is not self.redis):
            return
        self.home.mkdir(mode=0o700, exist_ok=True)
        if not (self.home / "cache").exists():
            shutil.copytree(_template("embedded").home / "cache", self.home / "cache")
        if isinstance(self.database, Database):
            self.database.copy_if_empty(lambda: _template("production").database)
        elif "DATABASE_URL" not in self.env and not (self.home / "dms.sqlite3").exists():
            shutil.copy(_template("embedded").home / "dms.sqlite3", self.home)

    def _run(self, command, status, variables, given=""):
        env = self.env | {name: str(value) for name, value in variables.items()}
        done = subprocess.run(
            command,
            env=env,
            cwd=self.folder,
            input=given,
            capture_output=True,
            text=True,
            timeout=10 * TIMEOUT_SECONDS,
        )
        assert status in (None, done.returncode), (
            f"Exit status {done.returncode}:\n{done.stdout}{done.stderr}"
        )
        return done

    def run(self, *command):
        """Run another program to its end, which must be a success."""
        return self._run(command, 0, {})

    def dms(self, *arguments, status=0, **variables):
        """Run a command to its end, and check its exit status unless that is None."""
        return self._run([*self.program, *map(str, arguments)], status, variables)

    def python(self, code, **variables):
        """Run code with Django set up. Gives what it leaves in `result`, by way of JSON."""
        variables = {
            "DJANGO_SETTINGS_MODULE": self.env.get("DJANGO_SETTINGS_MODULE", "dmsite.settings")
        } | variables
        done = self._run([sys.executable, "-c", _SNIPPET], 0, variables, textwrap.dedent(code))
        return json.loads(done.stdout.splitlines()[-1])

    def sql(self, statement):
        """The rows of one statement. Far quicker than `python`, so use it to wait."""
        if self.database:
            database = psycopg.connect(self.database.url, autocommit=True)
        else:
            database = sqlite3.connect(
                self.home / "dms.sqlite3", timeout=TIMEOUT_SECONDS, isolation_level=None
            )
        with closing(database):
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def redis_client(self):
        return redis.Redis.from_url(self.env["REDIS_URL"], decode_responses=True)

    def browser(self):
        """An HTTP session that keeps cookies and connections, and uses no proxy."""
        session = self._cleanup.enter_context(requests.Session())
        session.trust_env = False
        return session

    def http(self, method, path, *, token=None, headers=None, **options):
        headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
        with requests.Session() as session:
            session.trust_env = False
            return session.request(
                method,
                self.url + path,
                headers=headers,
                timeout=TIMEOUT_SECONDS,
                allow_redirects=False,
                **options,
            )

    def wait_for_health(self, status):
        self.wait_until(
            lambda: self.http("GET", "/healthz").status_code == status, f"/healthz to be {status}"
        )

    def wait_until(self, condition, what="the condition", *, seconds=TIMEOUT_SECONDS):
        return wait_until(condition, what, seconds=seconds, explain=self.logs)

    def logs(self):
        return "\n".join(f"--- {part.name}\n{part.log}" for part in self._parts)


@cache
def _template(mode):
    """A stack with migrated tables and no key, which never runs."""
    stack = Stack(mode)
    atexit.register(stack.__exit__)
    stack.python(_MIGRATE + (_BUNDLE if mode == "embedded" else ""))
    return stack
