import os
import resource
import time
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from dmsite.db import clock
from dmsite.records import mail
from dmsite.runtime import scheduler
from dmsite.runtime.job_runner import JobRunner
from dmsite.runtime.scheduler import Job
from dmsite.web import health

pytestmark = pytest.mark.django_db
MAIL = "dmsite.records.mail.SEND"


def test_health_follows_the_heartbeat(client, settings, tmp_path):
    settings.HOME = tmp_path
    assert client.get("/healthz").status_code == 503
    health.record_heartbeat()
    assert client.get("/healthz").status_code == 200
    assert not scheduler.is_late()

    clock.move_to(clock.now() + timedelta(seconds=15))
    with time_machine.travel(timezone.now() + timedelta(seconds=15)):
        assert scheduler.is_late()
        assert client.get("/healthz").json() == {"database": "ok", "sweep": "late"}


@pytest.fixture
def findings(client, settings, tmp_path):
    """What /healthz finds after so many seconds, in which the quick queue has gone on beating."""
    settings.HOME, settings.SCHEDULED_JOBS = tmp_path, [MAIL]
    JobRunner().beat()

    def after(seconds=0):
        with time_machine.travel(time.time() + seconds, tick=False):
            health.record_heartbeat()
            if (file := tmp_path / "heartbeat").exists():
                os.utime(file, (time.time(), time.time()))
            answer = client.get("/healthz")
        found = {key: value for key, value in answer.json().items() if value != "ok"}
        assert answer.status_code == (503 if found else 200)
        return found

    return after


def test_a_disk_that_is_nearly_full_or_refuses_writes_is_unhealthy(findings, client, monkeypatch):
    assert findings() == {}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        answer = client.get("/healthz")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (answer.status_code, answer.json()["disk"]) == (503, "unwritable")
    monkeypatch.setattr(health, "LEAST_FREE_BYTES", 2**70)
    assert findings() == {"disk": "full"}


def test_a_slow_job_that_nothing_runs_is_unhealthy(findings):
    assert findings(100) == {}
    assert findings(200) == {"jobs": f"{MAIL} is late"}


@pytest.mark.django_db(transaction=True)
def test_a_job_that_keeps_failing_is_unhealthy_until_its_row_is_done(findings):
    failing, mended = (
        Job(lambda: [1, 2], lambda row: 1 // (row - 1), slow=True),
        Job(lambda: [1], print, slow=True),
    )
    for job, found in ((failing, {"jobs": f"{MAIL} is failing"}), (mended, {})):
        runner = JobRunner()
        for row in runner.due(MAIL, job):
            runner.run(MAIL, job, row)
        assert findings(11) == found


def test_a_mail_server_that_is_down_is_unhealthy(findings, mail_server):
    mail.queue_mail([("ann@test.example", "Notice", "A link")])
    mail_server.stop()
    scheduler.run_due_jobs(slow=True)
    JobRunner().due(MAIL, mail.SEND)
    assert findings(11) == {"jobs": f"{MAIL} is failing"}
    mail_server.start()
    mail.retry(mail.unsent_mail(), by="test")
    scheduler.run_due_jobs(slow=True)
    JobRunner().due(MAIL, mail.SEND)
    assert findings(11) == {}
