"""A served house for a benchmark, and a client light enough to share the machine with it."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from tests.benchmarks.cases import bids_by_firm, generate_case
from tests.failures.database_relay import DatabaseRelay
from tests.stack.harness import MODES, Stack
from tests.stack.processes import TIMEOUT_SECONDS

ROOT = Path(__file__).parents[2]
LOTS = 10
DISTANT = "database 5 ms away"
SITES = (*MODES, DISTANT)


class TimedResponse(NamedTuple):
    status: int
    body: bytes
    seconds: float


class BenchmarkSite:
    def __init__(self, stack, firms, staged, cleanup):
        self.stack, self._cleanup = stack, cleanup
        self.auction, self.tokens, self.sessions = staged["auction"], staged["tokens"], staged["sessions"]
        self.bids = bids_by_firm(generate_case("icc-2023", firms, LOTS))
        self.bodies = {code: json.dumps({"bids": bids}).encode() for code, bids in self.bids.items()}
        self.pages = f"/auctions/{self.auction}/"

    def connect(self):
        """It opens at its first request, and stays open."""
        return self._cleanup.enter_context(
            closing(HTTPConnection("127.0.0.1", self.stack.port, TIMEOUT_SECONDS))
        )

    def submit(self, connection, code, path=""):
        headers = {
            "Authorization": f"Bearer {self.tokens[code]}",
            "Content-Type": "application/json",
            "Idempotency-Key": str(uuid4()),
        }
        path = path or f"/api/v1/auctions/{self.auction}/submission"
        return _timed(connection, "PUT", path, self.bodies[code], headers)

    def load(self, connection, person, page="", headers=None):
        headers = {"Cookie": f"sessionid={self.sessions[person]}"} | (headers or {})
        return _timed(connection, "GET", self.pages + page, None, headers)

    def close_in(self, seconds):
        """No action brings a close forward, so this moves it in the table. Gives the moment."""
        moment = datetime.now(UTC) + timedelta(seconds=seconds)
        text = f"{moment:%Y-%m-%d %H:%M:%S.%f}" + ("+00" if self.stack.database else "")
        self.stack.sql(f"UPDATE auctions_auction SET closes_at = '{text}' WHERE id = {self.auction}")
        return moment.timestamp()

    def wait_until_cleared(self, seconds=TIMEOUT_SECONDS):
        cleared = f"SELECT 1 FROM waterfall_clearing WHERE auction_id = {self.auction}"
        self.stack.wait_until(lambda: self.stack.sql(cleared), "the clearing", seconds=seconds)

    def wait_until_idle(self, seconds=10 * TIMEOUT_SECONDS):
        """The announcement's papers are printed after it, hours before anybody bids in earnest."""
        parts = [part for part in (self.stack.server, self.stack.worker) if part]

        def cpu_seconds():
            return sum(sum(each.cpu_times()[:2]) for part in parts for each in part.descendants())

        def is_idle():
            before = cpu_seconds()
            time.sleep(2)
            return cpu_seconds() - before < 0.3

        self.stack.wait_until(is_idle, "the background work to end", seconds=seconds)


@contextmanager
def running_site(name, firms, *, with_bids=False, with_proposal=False):
    """`name` is one of SITES."""
    mode = "production" if name == DISTANT else name
    with Stack(mode, DJANGO_SETTINGS_MODULE="tests.benchmarks.settings") as stack, ExitStack() as cleanup:
        if name == DISTANT:
            relay = cleanup.enter_context(DatabaseRelay(stack.database, round_trip=0.005))
            stack.server.env = stack.worker.env = stack.env | {"DATABASE_URL": relay.url}
        # Seeded first: seeding writes for seconds on end, which a running server would record as an outage.
        staged = stack.python(
            "from tests.benchmarks.seed import seed_auction\n"
            f"result = seed_auction({firms}, {LOTS}, with_bids={with_bids}, with_proposal={with_proposal})"
        )
        stack.start()
        site = BenchmarkSite(stack, firms, staged, cleanup)
        site.wait_until_idle()
        yield site


@contextmanager
def site_at_limits(mode, firms, lots, positions, bids):
    with Stack(mode, DJANGO_SETTINGS_MODULE="tests.benchmarks.settings") as stack, ExitStack() as cleanup:
        code = (
            "import django, json; django.setup(); from tests.benchmarks.seed import seed_at_limits\n"
            f"print(json.dumps(seed_at_limits({firms}, {lots}, {positions}, {bids})))"
        )
        # Not `stack.python`, which would not wait so long.
        seeded = subprocess.run(
            [sys.executable, "-c", code], env=stack.env, cwd=ROOT, stdout=subprocess.PIPE, check=True
        )
        stack.start()
        site = BenchmarkSite(stack, firms, json.loads(seeded.stdout.splitlines()[-1]), cleanup)
        site.wait_until_idle(seconds=3600)
        yield site


def _timed(connection, method, path, body, headers):
    started = time.perf_counter()
    connection.request(method, path, body, headers)
    response = connection.getresponse()
    return TimedResponse(response.status, response.read(), time.perf_counter() - started)
