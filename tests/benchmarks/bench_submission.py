"""Submissions of 50 bids a second from 32 clients, against a bare view that stores the same body in one row.

Both go to the same server and database, in turns. Each client has an open connection and two firms of its own.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

from tests.benchmarks import report
from tests.benchmarks.server import DISTANT, SITES, running_site

CLIENTS, ROUNDS, TURNS = 32, 10, 3


def per_second(site, connections, rounds, path=""):
    def send(path, place):
        codes = list(site.bids)[place :: len(connections)] * rounds
        return [site.submit(connections[place], code, path).status for code in codes]

    with ThreadPoolExecutor(len(connections)) as clients:
        started = time.perf_counter()
        statuses = [
            each for sent in clients.map(partial(send, path), range(len(connections))) for each in sent
        ]
        seconds = time.perf_counter() - started
    assert set(statuses) == {200}
    return len(statuses) / seconds


def measure(name, clients, rounds):
    """The rates of submissions and of the bare view. The first turn only warms up."""
    with running_site(name, 2 * clients) as site:
        connections = [site.connect() for _ in range(clients)]
        turns = [
            [per_second(site, connections, rounds, path) for path in ("", "/api/bare")]
            for _ in range(TURNS + 1)
        ]
        for table in ("auctions_submission", "benchmarks_body"):
            assert site.stack.sql(f"SELECT count(*) FROM {table}") == [(2 * clients * rounds * (TURNS + 1),)]
    return [median(rates) for rates in zip(*turns[1:], strict=True)]


def main(clients=CLIENTS, rounds=ROUNDS):
    rates = {}
    for name in SITES:
        rates[name], bare = measure(name, clients, rounds)
        if name == DISTANT:
            report.rate(f"submissions, {name}", rates[name], rates["production"], at_least=0.5)
        else:
            report.rate(f"submissions, {name}", rates[name], bare, at_least=0.2)
