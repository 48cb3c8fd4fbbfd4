"""The loss of the database's host, with a real standby. The site is never restarted."""

import json
from types import SimpleNamespace

import pytest

from tests.failures.client import Page
from tests.failures.site import FailureSite
from tests.stack.replication import primary_and_standby


@pytest.fixture
def cluster():
    with primary_and_standby() as (first, second):
        address = f"postgresql://dms@127.0.0.1:{second.port},127.0.0.1:{first.port}/postgres"
        with FailureSite("embedded", DATABASE_URL=address, DMS_TEST_WAIT_FOR_DATABASE=1) as site:
            site.database = SimpleNamespace(url=f"{address}?target_session_attrs=read-write")
            yield site.start(), first, second


def fail_over(site, scene, primary, standby):
    primary.crash()
    assert scene.submit("C").status == 503
    assert scene.api("manager", "GET").status_code == 503
    standby.promote()
    site.wait_until(lambda: scene.api("manager", "GET").status_code == 200, "the site to recover")
    site.wait_for_health(200)


def test_a_synchronous_standby_loses_nothing_and_one_that_was_behind_raises_the_alarm(cluster):
    site, first, second = cluster
    assert "dms.W001" in site.dms("check", "--deploy").stderr
    first.set("synchronous_standby_names", "standby")
    site.wait_until(lambda: first.sql("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'"))
    assert "dms.W" not in site.dms("check", "--deploy").stderr
    scene = site.open_auction()
    scene.usual_bids()

    fail_over(site, scene, first, second)
    site.wait_until(lambda: scene.submit("A").status == 200, "a bid to be taken")
    stored = {str(each) for (each,) in site.sql("SELECT id FROM auctions_submission")}
    assert stored == {attempt.receipt["id"] for attempt in scene.accepted}
    site.verify()

    # Now the standby is asynchronous, and stops receiving.
    first.follow(second)
    first.set("primary_conninfo", "")
    site.wait_until(lambda: not second.sql("SELECT 1 FROM pg_stat_replication"), "the standby to fall behind")
    lost = scene.submit("B").receipt
    (site.folder / "lost.json").write_text(json.dumps(lost))

    fail_over(site, scene, second, first)
    site.wait_until(lambda: scene.submit("A").status == 200, "a bid to be taken")
    ((alarm, details),) = site.sql("SELECT number, details FROM audit_log WHERE action = 'log.went_back'")
    assert json.loads(details) == {"lost_entry": lost["log_number"], "lost_hash": lost["log_hash"]}
    assert alarm < scene.accepted[-1].receipt["log_number"]
    assert "The audit log has gone backwards" in site.server.log
    assert "lost its latest records" in Page(scene.browser("manager"), site.url).text
    errors = site.dms("verify", "--receipt", "lost.json", status=1).stderr
    assert "has gone backwards" in errors
    assert "lost.json" in errors

    site.dms("acknowledgeloss", "--reason", "The standby was behind. The firms have been told.")
    site.verify()
    site.move_clock_to(scene.closes_at)
    site.run_scheduler()
    assert [list(causes) for (causes,) in site.sql("SELECT causes FROM auctions_hold")] == [
        [f"lost_records_{alarm}"]
    ]
    assert not scene.entries("bidding.closed")
    assert 500 not in {attempt.status for attempt in scene.attempts}
