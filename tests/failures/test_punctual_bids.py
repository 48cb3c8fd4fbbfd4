"""A bid that reached the server in time is on time, whatever the server and the other firms then do."""

import json
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta

import psutil
import psycopg
import pytest

from dmsite.conf import limits
from tests.auctions.factories import bid
from tests.auctions.portal_client import bid_row_fields
from tests.failures.database_relay import DatabaseRelay
from tests.failures.raw_request import RawRequest
from tests.failures.site import AUDIT_LOG, FailureSite

TOLERANCE = timedelta(seconds=0.1)
# The sending takes milliseconds. The rest is for a machine that stalls.
LAST_MOMENT = timedelta(seconds=5)
BIDS = [bid(1, 50, -10_000_000)]


@pytest.fixture(scope="module")
def distant():
    """A site whose web server is 5 ms from its database."""
    with FailureSite("production") as site, DatabaseRelay(site.database, round_trip=0.005) as relay:
        site.server.env = site.env | {"DATABASE_URL": relay.url}
        yield site.start()


def begin(scene, trader, body=BIDS, **headers):
    return RawRequest.submission(scene.site.port, scene.id, scene.people[trader]["token"], body, **headers)


def host_time(site):
    """The site's time, without a query."""
    return datetime.now(UTC) + site.ahead


def arrival(answer):
    return datetime.fromisoformat(answer["received_at"])


def web_processes(site):
    names = site.sql("SELECT name FROM auctions_webprocess WHERE NOT has_ended")
    pids = {int(name.rpartition(":")[2]) for (name,) in names}
    return [process for process in site.server.descendants() if process.pid in pids]


@contextmanager
def frozen(processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


@contextmanager
def log_locked(site):
    with closing(psycopg.connect(site.database.url)) as holder:
        holder.execute(AUDIT_LOG)
        yield


def test_a_hundred_firms_in_the_last_moment_are_on_time_and_one_just_after_the_close_is_not(distant):
    scene = distant.open_auction(more_firms=97)
    closes_at = scene.closes_at
    firms = [name for name in scene.people if name in "ABC" or name.startswith("F")]
    punctual, late = [begin(scene, firm) for firm in firms], begin(scene, "A", [bid(1, 50, 0)])
    # Nothing can be stored until the close has passed.
    with log_locked(distant):
        distant.move_clock_to(closes_at - LAST_MOMENT)
        first = host_time(distant)
        for request in punctual:
            request.finish()
        last = host_time(distant)
        time.sleep(max(0, (closes_at + TOLERANCE - host_time(distant)).total_seconds()))
        late.finish()
    answers = [request.answer() for request in punctual]
    assert [status for status, _ in answers] == [200] * 100
    assert all(first - TOLERANCE < arrival(receipt) < last + TOLERANCE for _, receipt in answers)
    status, refusal = late.answer()
    assert (status, arrival(refusal) >= closes_at) == (409, True)
    assert "Bidding closed at" in refusal["detail"]
    assert scene.wait_for("bidding.closed")[0]["submissions"] == 100
    assert scene.stored_receipts() == {receipt["id"] for _, receipt in answers}
    distant.verify()


def test_one_firms_worst_makes_no_other_late(distant):
    scene = distant.open_auction(more_firms=18)
    closes_at = scene.closes_at
    texts = dict.fromkeys(("margin_account", "desk", "contact"), "x" * 60)
    legal = json.dumps({"bids": [bid(1, "0.05", -price, **texts) for price in range(2000)]}).encode()
    faulty = json.dumps({"bids": [{f"field{number}": 0 for number in range(330_000)}]}).encode()
    assert len(faulty) > 5.5e6
    slow = [begin(scene, "A") for _ in range(40)]
    worst = [begin(scene, "A", body) for body in [faulty, *[legal] * 40]]
    others = [begin(scene, name) for name in scene.people if name in "BC" or name.startswith("F")]
    with log_locked(distant):
        worst[0].finish()
        distant.wait_until(distant.waiting, "the faulty body to be refused")
        for request in worst[1:]:
            request.finish()
        distant.move_clock_to(closes_at - LAST_MOMENT)
        for request in others:
            request.finish()
        time.sleep(max(0, (closes_at - host_time(distant)).total_seconds()))
    assert [request.answer()[0] for request in others] == [200] * 20
    (status, refusal), *rest = (request.answer() for request in worst)
    assert (status, len(refusal["faults"])) == (422, 1)
    statuses = [status for status, _ in rest]
    assert set(statuses) == {200, 429}
    assert statuses.count(200) <= 2 * (limits.SUBMISSIONS_WAITING + 1)
    for request in slow:
        request.socket.close()
    # What a firm brought on itself holds nobody's close.
    assert scene.wait_for("bidding.closed")[0]["submissions"] == 21


def test_a_process_that_stands_still_times_a_bid_by_when_its_host_had_it(site):
    scene = site.open_auction()
    with frozen(web_processes(site)):
        before = host_time(site)
        request = begin(
            scene, "A", **{"dmsite.arrival": "2001", "X-Request-Start": "t=1", "Date": "2001"}
        ).finish()
        after = host_time(site)
        time.sleep(1)
    status, receipt = request.answer()
    assert status == 200
    assert before - TOLERANCE < arrival(receipt) < after + TOLERANCE


def test_the_portal_takes_the_time_of_arrival_too(production):
    scene = production.open_auction()
    first, second = (
        scene.visit(firm, "bid/").send(bid_row_fields(1, "50", "receive", "5,000,000"), step="review")
        for firm in "AB"
    )
    with production.holding() as queue:
        queue(production.do, "send_message", scene.id)
        sent = queue(first.send, step="submit")
        production.move_clock_to(scene.closes_at + TOLERANCE)
    (receipt,) = production.wait_until(scene.stored_receipts)
    assert receipt in sent.result().url
    refused = second.send(step="submit")
    assert (refused.status, "This submission arrived at" in refused.text) == (409, True)


def test_a_process_that_freezes_in_its_transaction_loses_its_locks_and_stores_its_bid_once(production):
    scene = production.open_auction()
    with log_locked(production):
        first = begin(scene, "A").finish()
        production.wait_until(production.waiting, "the bid to hold the auction's lock")
        (holder,) = (
            process
            for process in web_processes(production)
            if first.socket.getsockname() in [tuple(each.raddr) for each in process.net_connections("tcp")]
        )
        holder.suspend()
    try:
        second = begin(scene, "B").finish()
        production.wait_until(
            lambda: production.http("GET", "/healthz").json()["database"] == "locked", "/healthz to say so"
        )
        status, receipt = second.answer()
        assert status == 200
        assert scene.stored_receipts() == {receipt["id"]}
    finally:
        holder.resume()
    status, earlier = first.answer()
    assert (status, arrival(earlier) < arrival(receipt)) == (200, True)
    assert scene.stored_receipts() == {receipt["id"], earlier["id"]}
    production.wait_for_health(200)
    production.verify()


def test_a_close_is_held_for_a_process_that_vanished_just_before_it(embedded):
    scene = embedded.open_auction()
    scene.usual_bids()
    closes_at = scene.closes_at
    embedded.move_clock_to(closes_at - timedelta(minutes=1))
    victim = web_processes(embedded)[0]
    embedded.wait_until(
        lambda: (
            not embedded.sql(
                f"SELECT 1 FROM auctions_webprocess WHERE name LIKE '%:{victim.pid}' "
                f"AND reported_at < '{closes_at - timedelta(minutes=1):%Y-%m-%d %H:%M:%S}'"
            )
        ),
        "a report at the new time",
    )
    victim.kill()
    psutil.wait_procs([victim])
    embedded.move_clock_to(closes_at)
    scene.wait_for("close.held")
    assert not scene.entries("bidding.closed")
    assert embedded.sql("SELECT 1 FROM auctions_intakeincident WHERE kind = 'vanished'")


LONG_WORK = """
import threading, time
from django.db import Error, connection, transaction
from dmsite.db import keepalive, locks
keepalive._EVERY_SECONDS = 0.1
result = {}

def work(name, holding, is_live):
    if not is_live:
        keepalive.exempt_this_thread()
    try:
        with holding(), connection.cursor() as cursor:
            cursor.execute("SHOW transaction_isolation")
            level = cursor.fetchone()[0]
            time.sleep(5)
            cursor.execute("SELECT 1")
        result[name] = level
    except Error:
        result[name] = "ended"

threads = [
    threading.Thread(target=work, args=[f"{kind}, {state}", holding, state == "live"])
    for state in ("live", "silent")
    for kind, holding in (("transaction", transaction.atomic), ("lock", lambda name=state: locks.named_lock(name)))
]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
"""


def test_long_work_keeps_its_locks_and_a_silent_holder_loses_them(new_stack):
    stack = new_stack("production")
    stack.sql(f"ALTER DATABASE {stack.database.name} SET default_transaction_isolation = 'repeatable read'")
    url = stack.database.url + ("&" if "?" in stack.database.url else "?")
    assert stack.python(
        LONG_WORK, DATABASE_URL=f"{url}options=-c%20idle_in_transaction_session_timeout%3D3s"
    ) == {
        "transaction, live": "read committed",
        "lock, live": "read committed",
        "transaction, silent": "ended",
        "lock, silent": "ended",
    }
