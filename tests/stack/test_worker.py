import base64
import json

import psutil
import pytest

from tests.dmsite.test_metrics import sample
from tests.stack.harness import Stack
from tests.stack.test_scheduler import finishes
from tests.stack.toy_jobs import SETTINGS, Rows


@pytest.fixture(scope="module")
def production():
    with Stack("production", DMS_METRICS_TOKEN="scrape", **SETTINGS) as stack:
        yield stack.start()


def consumers(stack):
    return sum(client["cmd"] == "brpop" for client in stack.redis_client().client_list())


def test_nothing_piles_up_behind_a_busy_worker_and_a_task_holds_only_names_and_ids(production):
    quick, slow, redis = (
        Rows(production.home, "quick"),
        Rows(production.home, "slow"),
        production.redis_client(),
    )
    for row in range(1, 7):
        slow.put(row, "hang")
    production.wait_until(lambda: sum(bool(slow.tries(row)) for row in range(1, 7)) == 2)
    # Each of these takes a tick of its own.
    for row in (1, 2, 3):
        finishes(production, quick, row)
    [queue] = redis.keys("dms-*toy_jobs.SLOW")
    tasks = [json.loads(base64.b64decode(json.loads(raw)["body"]))[0] for raw in redis.lrange(queue, 0, -1)]
    assert 0 < len(tasks) == len({tuple(task) for task in tasks}) <= 5
    assert all(isinstance(argument, int) or argument.endswith("SLOW") for task in tasks for argument in task)

    redis.flushall()
    for row in range(1, 7):
        slow.put(row)
    production.wait_until(lambda: not slow.due(), "the flushed work to be found again")


def test_work_goes_on_without_redis_and_returns_to_it(production):
    quick, slow = Rows(production.home, "quick"), Rows(production.home, "slow")
    production.redis.kill()
    finishes(production, quick, 10)
    finishes(production, slow, 10)
    assert production.http("GET", "/accounts/login/").status_code == 200
    assert "Redis does not answer" in production.worker.log
    production.redis.start()
    production.wait_until(lambda: consumers(production) == 2, "both workers to be back on Redis")
    finishes(production, quick, 11)


@pytest.mark.parametrize(("option", "row"), [("maxmemory", 15), ("min-replicas-to-write", 16)])
def test_all_work_goes_on_while_redis_is_full_or_takes_no_writes(production, option, row):
    redis = production.redis_client()
    redis.config_set(option, 1)
    try:
        assert redis.ping()
        for kind in ("quick", "slow"):
            # The first may ride on a message from before.
            for each in (row, row + 100):
                finishes(production, Rows(production.home, kind), each)
        production.wait_for_health(200)
    finally:
        redis.config_set(option, 0)


def test_metrics_add_up_both_web_processes_and_show_the_workers_jobs(production):
    def value(metric, **labels):
        return sample(production.http("GET", "/metrics", token="scrape").text, metric, **labels)

    def refused():
        return value("dms_submissions_total", outcome="refused")

    # Each connection is taken by whichever process wakes first, so one is held still in turn.
    processes = [psutil.Process(int(file.stem)) for file in production.home.glob("*.warm")]
    assert len(processes) == 2
    for process in processes:
        process.suspend()
        try:
            for _ in range(3):
                assert production.http("PUT", "/api/v1/auctions/1/submission", json={}).status_code == 401
        finally:
            process.resume()
    production.wait_until(lambda: refused() == 6, "both processes' counts")
    assert value("dms_submission_seconds_count") == value("dms_refusals_total", cause="no_access") == 6
    assert value("dms_requests_total", method="PUT", status="401") == 6

    slow, job = Rows(production.home, "slow"), "tests.stack.toy_jobs.SLOW"
    slow.put(30, "fail")
    production.wait_until(lambda: value("dms_job_failures_total", name=job), "the worker's failure")
    assert value("dms_job_lag_seconds", name=job) > 0
    finishes(production, slow, 30)


def test_work_and_pages_go_on_after_database_connections_drop(production):
    def sign_in_page():
        # A session's cookie makes the page read the database.
        return production.http("GET", "/accounts/login/", cookies={"sessionid": "x" * 32}).status_code

    assert {sign_in_page() for _ in range(6)} == {200}
    production.database.drop_connections()
    assert {sign_in_page() for _ in range(6)} == {200}
    finishes(production, Rows(production.home, "quick"), 20)


def test_a_form_is_kept_through_a_database_outage(production):
    browser, address = production.browser(), f"{production.url}/accounts/login/"
    browser.get(address)
    form = {
        "csrfmiddlewaretoken": browser.cookies["csrftoken"],
        "login": "kept@test.example",
        "password": "hush",
    }
    production.database.start_outage()
    try:
        page = browser.post(address, form)
    finally:
        production.database.end_outage()
    assert page.status_code == 503
    assert 'name="login" value="kept@test.example"' in page.text
    assert "hush" not in page.text + production.logs()
    production.wait_for_health(200)


def test_two_workers_send_each_mail_once(new_stack, mail_server):
    stack = new_stack("production", EMAIL_URL=mail_server.url)
    stack.redis.start()
    for worker in [stack.worker.start(wait=False), stack.part("worker", ready="Working").start(wait=False)]:
        worker.wait_until_ready()
    addresses = [f"trader{number:02}@test.example" for number in range(30)]
    stack.python(
        f"from dmsite.records import mail; mail.queue_mail((to, 'Notice', 'A link') for to in {addresses})"
    )
    stack.wait_until(lambda: not stack.sql("SELECT 1 FROM dmsite_mail WHERE sent_at IS NULL"), "the mail")
    assert mail_server.recipients() == addresses


def test_the_server_needs_no_redis_and_is_unhealthy_until_a_worker_runs(new_stack):
    stack = new_stack("production")
    stack.server.start()
    answer = stack.http("GET", "/healthz")
    assert (answer.status_code, answer.json()) == (503, {"database": "ok", "sweep": "late"})
    stack.worker.start()
    stack.wait_for_health(200)
