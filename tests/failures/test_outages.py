"""Parts that die or fall silent: the server, the worker, Redis and the database."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from dmsite.records import canonical
from tests.auctions.portal_client import bid_row_fields, form_fields
from tests.failures.client import Page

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

    smtp_server.received.clear()
    with smtp_server.delaying():
        with site.stalling_at("The lots are cleared"):
            site.scheduler_process.start()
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


def test_a_dropped_database_connection_keeps_what_was_typed_and_a_retry_is_safe(production):
    scene = production.open_auction()
    review = scene.visit("A", "bid/").send(bid_row_fields(1, "50", "receive", "5,000,000"), step="review")
    with production.holding() as queue:
        sent = queue(review.send, step="submit")
        production.drop_waiting_connections()
        cut_off = sent.result()
    production.database.start_outage()
    try:
        while_down = cut_off.send()
    finally:
        production.database.end_outage()
    for page in (cut_off, while_down):
        assert (page.status, form_fields(page)["cash-1"]) == (503, "5,000,000")
        assert "The database is not answering" in page.text
    assert not scene.stored_receipts()

    production.wait_until(lambda: while_down.send().status == 200, "the form to go through")
    (receipt,) = scene.stored_receipts()
    # As if the answer had been lost after the commit, and the close had then passed.
    scene.close()
    assert receipt in production.wait_until(lambda: (p := cut_off.send()).status == 200 and p.url, "a retry")
    assert scene.stored_receipts() == {receipt}
    production.verify()
