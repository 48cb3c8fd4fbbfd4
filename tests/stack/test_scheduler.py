"""The same steps, on the embedded loop and on Celery."""

import json
import os
import signal

import pytest

from tests.stack.harness import MODES, Stack
from tests.stack.toy_jobs import PRICE, SETTINGS, Rows


@pytest.fixture(scope="module", params=MODES)
def running(request):
    with Stack(request.param, **SETTINGS) as stack:
        yield stack.start()


def finishes(stack, rows, row):
    rows.put(row)
    stack.wait_until(lambda: row not in rows.due(), f"row {row} to be done")


def test_a_failing_row_is_logged_without_its_text_and_stops_no_other(running):
    quick = Rows(running.home, "quick")
    quick.put(1, "fail")
    finishes(running, quick, 2)
    running.wait_until(lambda: "A step failed" in running.logs())
    line = json.loads(next(line for line in running.logs().splitlines() if "A step failed" in line))
    assert (line["step"], line["row"]) == ("tests.stack.toy_jobs.QUICK", 1)
    assert line["exceptions"][0]["type"] == "builtins.ValueError"
    assert PRICE not in running.logs()
    finishes(running, quick, 1)


def test_slow_steps_that_hang_delay_neither_quick_steps_nor_pages(running):
    quick, slow = Rows(running.home, "quick"), Rows(running.home, "slow")
    for row in (3, 4, 5):
        slow.put(row, "hang")
    running.wait_until(lambda: slow.tries(3))
    finishes(running, quick, 3)
    assert running.http("GET", "/healthz").json() == {"database": "ok", "sweep": "ok"}
    for row in (3, 4, 5):
        slow.put(row)
    running.wait_until(lambda: not slow.due())
    assert [len(slow.tries(row)) for row in (3, 4, 5)] == [1, 1, 1]


def test_work_is_finished_after_the_process_at_it_is_killed(running):
    quick = Rows(running.home, "quick")
    quick.put(6, "hang")
    [pid] = running.wait_until(lambda: quick.tries(6))
    assert pid in [process.pid for process in (running.worker or running.server).descendants()]
    os.kill(pid, signal.SIGKILL)
    finishes(running, quick, 6)


def test_each_web_worker_warms_up_even_after_a_warm_up_fails(running):
    running.wait_until(lambda: len(list(running.home.glob("*.warm"))) == 2)
    assert "A warm-up failed" in running.server.log


def test_sigkill_leaves_no_orphan_and_a_restart_finishes_the_work(running):
    slow, part = Rows(running.home, "slow"), running.worker or running.server
    slow.put(7, "hang")
    running.wait_until(lambda: slow.tries(7))
    assert len(part.descendants()) >= 6
    part.kill()
    part.start()
    finishes(running, slow, 7)
    assert len(slow.tries(7)) == 2


def test_sigterm_lets_the_row_in_hand_finish(running):
    slow, part = Rows(running.home, "slow"), running.worker or running.server
    slow.put(8, "hang")
    running.wait_until(lambda: slow.tries(8))
    before = len(part.descendants())
    os.kill(part.pid, signal.SIGTERM)
    running.wait_until(lambda: len(part.descendants()) < before)
    finishes(running, slow, 8)
    running.wait_until(lambda: not part.running)
    assert "Traceback (most recent call last)" not in part.log
    part.start()
