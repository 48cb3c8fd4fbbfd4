"""Parts that die or fall silent: the server, the worker, Redis and the database."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from dmsite.records import canonical
from tests.auctions.portal_client import bid_row_fields, form_fields
from tests.failures.client import Page
from tests.failures.site import FailureSite

SIGNED = ("kind", "format", "id", "auction", "party", "received_at", "digest", "log_number", "log_hash")


def test_every_receipt_holds_after_the_server_is_killed_during_bidding(site):
    scene = site.open_auction()
    with scene.rush():
        site.crash(site.server)
    given, unanswered = scene.accepted, [attempt for attempt in scene.attempts if attempt.status is None]
    site.start()
    assert {attempt.receipt["id"] for attempt in given} <= scene.stored_receipts()
    key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(site.dms("publickey").stdout.strip()))
    for receipt in (attempt.receipt for attempt in given):
        statement = canonical.dumps({name: receipt[name] for name in SIGNED})
        key.verify(bytes.fromhex(receipt["signature"]), statement.encode())
    # Some of these may have been stored without an answer, and none may be stored twice.
    assert {scene.send(attempt).status for attempt in unanswered} == {200}
    scene.close()
    scene.check_the_book()
    site.verify()


def test_the_scheduler_is_down_over_the_close_and_then_killed_while_clearing_and_sending(site):
    scene, smtp_server = site.open_auction(), site.smtp_server
    scene.usual_bids()
    site.wait_for_the_mail()
    site.crash(site.scheduler_process)
    site.move_clock_to(scene.closes_at)
    if site.worker:
        assert scene.submit("A").status == 409
        assert "Background work has not run lately" in Page(scene.browser("manager"), site.url).text
    assert not scene.entries("bidding.closed")

    if not site.worker:
        # The web server was down too, so the close is held.
        site.server.start()
        scene.wait_for("close.held")
        site.wait_for_the_mail()
    smtp_server.received.clear()
    with smtp_server.delaying():
        with site.stalling_at("The lots are cleared"):
            site.worker.start() if site.worker else site.do("go_ahead", scene.id)
        site.wait_until(lambda: smtp_server.held, "a mail to be under way")
        site.crash(site.scheduler_process)
    assert scene.entries("bidding.closed")
    assert not scene.rows("waterfall_clearing") + scene.entries("lots.cleared") + smtp_server.received

    site.start()
    assert scene.submit("B").status == 409
    scene.wait_for("lots.cleared")
    site.wait_for_the_mail()
    for subject, people in {"Bidding has closed": 6, "The lots are cleared": 3}.items():
        told = [mail["To"] for mail in smtp_server.received if mail["Subject"].startswith(subject)]
        assert len(told) == len(set(told)) == people
    scene.release()
    scene.check_it_all_happened_once()


def test_the_outcome_is_the_same_when_redis_is_flushed_and_then_down(production):
    scene = production.open_auction()
    production.redis_client().flushall()
    assert scene.submit("A").status == 200
    production.redis.kill()
    scene.usual_bids()
    scene.close()
    scene.release()
    production.wait_for_the_mail()
    scene.check_it_all_happened_once()


def test_the_outcome_is_the_same_with_two_workers_two_beats_and_every_task_repeated(production):
    second = production.part("worker", ready="Working").start()
    redis = production.redis_client()
    production.wait_until(lambda: sum(c["cmd"] == "brpop" for c in redis.client_list()) >= 4, "both workers")
    production.smtp_server.received.clear()

    def repeat_every_task():
        for step in ("auctions.jobs.OPEN", "auctions.jobs.CLOSE", "waterfall.jobs.CLEAR") * 3:
            production.do("queue_task", step, scene.id)

    scene = production.open_auction()
    repeat_every_task()
    scene.usual_bids()
    production.move_clock_to(scene.closes_at)
    repeat_every_task()
    scene.wait_for("lots.cleared")
    scene.release()
    repeat_every_task()
    production.wait_until(lambda: not redis.keys("dms-*-quick"), "the tasks to be taken")
    production.wait_for_the_mail()
    production.crash(second)
    scene.check_it_all_happened_once()
    mails = [mail["Message-ID"] for mail in production.smtp_server.received]
    assert len(mails) == len(set(mails)) > 0


def test_a_submission_outlasts_a_dropped_connection_and_is_stored_once(production):
    scene = production.open_auction()
    review = scene.visit("A", "bid/").send(bid_row_fields(1, "50", "receive", "5,000,000"), step="review")
    with production.holding() as queue:
        sent = queue(review.send, step="submit")
        production.drop_waiting_connections()
    (receipt,) = scene.stored_receipts()
    assert receipt in sent.result().url
    production.verify()


def test_a_database_that_stays_away_gives_503_keeps_what_was_typed_and_a_retry_is_safe():
    with FailureSite("production", DMS_TEST_WAIT_FOR_DATABASE=1) as site:
        scene = site.start().open_auction()
        review = scene.visit("A", "bid/").send(bid_row_fields(1, "50", "receive", "5,000,000"), step="review")
        site.database.start_outage()
        try:
            while_down = review.send(step="submit")
            by_program = scene.api("B", "PUT", "/submission", json={"bids": []})
        finally:
            site.database.end_outage()
        assert (while_down.status, form_fields(while_down)["cash-1"]) == (503, "5,000,000")
        assert "The database is not answering" in while_down.text
        assert (by_program.status_code, "received_at" in by_program.json()) == (503, True)

        site.wait_until(lambda: while_down.send().status == 200, "the form to go through")
        # A thread that was still waiting may store its submission after the 503. Otherwise the firm is on record.
        on_record = (
            "SELECT party_id FROM auctions_missedsubmission UNION SELECT party_id FROM auctions_submission"
        )
        site.wait_until(lambda: len(site.sql(on_record)) == 2, "both firms to be on record")
        receipts = scene.stored_receipts()
        # As if the answer had been lost after the commit, and the close had then passed.
        scene.close()
        again = site.wait_until(lambda: (page := while_down.send()).status == 200 and page.url, "a retry")
        assert any(receipt in again for receipt in receipts)
        assert scene.stored_receipts() == receipts
        assert len(site.sql("SELECT DISTINCT party_id FROM auctions_submission")) == len(receipts)
        site.verify()
