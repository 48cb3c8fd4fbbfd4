"""The seal: bids and limits are looked for wherever they must not be."""

import re
from contextlib import contextmanager

from tests.failures.bid_channels import ACCEPTED, LIMITS, SECRETS, bid_in_every_way, open_auction
from tests.failures.crawler import crawl
from tests.failures.leak_search import decoded_contents, find_secrets


@contextmanager
def listening_to_redis(site):
    """Gives a list, which ends up with every command that Redis was sent."""
    commands = []
    if not site.redis:
        yield commands
        return
    with site.redis_client() as redis, redis.monitor() as monitor:
        yield commands
        redis.echo("That is all")
        commands += iter(lambda: monitor.next_command()["command"], "ECHO That is all")


def _is_lasting(file):
    """Locks come and go, and the jobs' and the metrics' files are rewritten every second, with times in them."""
    return file.is_file() and file.suffix != ".lock" and not {"jobs", "metrics"} & set(file.parts[-3:])


def test_nothing_that_is_stored_logged_queued_or_mailed_holds_a_bid_or_a_limit(site):
    site.smtp_server.received.clear()
    with listening_to_redis(site) as commands:
        scene = open_auction(site)
        cookies = bid_in_every_way(scene).cookies
        assert scene.visit("A", "documents/requirement.pdf").status == 200
        site.wait_for_the_mail()
    site.dms("backup", backup := site.folder / "open.zip")
    if site.database:
        dump = site.run("pg_dump", "--dbname", site.database.url).stdout
    else:
        dump = b"".join(file.read_bytes() for file in site.home.glob("dms.sqlite3*"))
    mails = [f"{mail.items()} {mail.get_content()}" for mail in site.smtp_server.received]
    # Beside each place is something that it does hold, which shows that the search can read it.
    places = {
        "the logs": (site.logs(), "IntegrityError"),
        "the sessions": (site.sql("SELECT session_data FROM django_session"), "_auth_user_id"),
        "the cookies": (cookies.items(), "csrftoken"),
        "the mails": (mails, "Bidding is open"),
        "the audit log": (site.sql("SELECT * FROM audit_log"), "submission.refused"),
        "the database": (dump, "By telephone"),
        "the backup": (backup.read_bytes(), "By telephone"),
    }
    metrics = site.http("GET", "/metrics", token="scrape").text
    for label in ('outcome="stored"', 'outcome="failed"', 'cause="invalid"', 'cause="stale"'):
        assert label in metrics
    # A sum of seconds has many digits, and could match by chance.
    places["the metrics"] = (re.findall(r"^\w+(?:\{.*\})?", metrics, re.MULTILINE), "dms_job_lag_seconds")
    if site.redis:
        places["Redis"] = (commands, '[["dmsite.records.mail.SEND", "dmsite.records.mail.SEND", ')
    for name, (content, known) in places.items():
        assert any(known.encode() in text for text in decoded_contents(content)), name
        assert find_secrets(content, SECRETS) == set(), name
    others = [file for file in site.home.rglob("*") if _is_lasting(file)]
    assert not [file for file in others if find_secrets(file.read_bytes(), SECRETS)]


SPOOL = """
import tempfile
with tempfile.SpooledTemporaryFile(1) as file:
    file.write(b"A spooled body")
"""


def test_no_file_holds_a_bid_even_for_a_moment(embedded):
    scene = open_auction(embedded)
    (removed := embedded.home / "removed").mkdir()
    try:
        browser = bid_in_every_way(scene)
        # Django's own handlers would put bodies of this size on disk.
        secret, padding = SECRETS["api, malformed"], " " * 3 * 2**20
        body = f"lot,size,price\n1,{secret.size},{secret.amount}\n{padding}"
        assert scene.api("A", "PUT", "/submission", data=body).status_code == 422
        assert scene.visit(browser, "bid/upload/").send(files={"file": ("b.csv", body)}).status in (200, 422)
        for name in ("form.xlsx", "in-force.xlsx"):
            workbook = browser.get(f"{embedded.url}/auctions/{scene.id}/bids/{name}").content
            assert find_secrets(workbook, SECRETS) == {"api"}
        embedded.python(SPOOL)
    finally:
        removed = removed.rename(embedded.folder / "removed")
    contents = [file.read_bytes() for file in removed.iterdir()]
    # These show that the watch sees both a named temporary file and a spooled one.
    assert any(b"<dataValidation" in content for content in contents)
    assert b"A spooled body" in contents
    assert [found for content in contents if (found := find_secrets(content, SECRETS))] == []


def everything_in(seen):
    return set().union(*seen.values())


def test_before_the_close_a_bid_is_on_its_own_firms_pages_only_and_a_limit_on_the_managers(embedded):
    scene = open_auction(embedded)
    bid_in_every_way(scene)
    own = crawl(scene, "A's colleague", SECRETS)
    assert everything_in(own) == set(ACCEPTED)
    assert {"csv", "xlsx", "json"} <= {address.rpartition(".")[2] for address in own}
    for person in ("B", "committee", "auditor"):
        assert crawl(scene, person, SECRETS) == {}, person

    managers = crawl(scene, "approver", SECRETS)
    assert everything_in(managers) == {"entry", *LIMITS}
    # The one exception to the seal is on one page, which records who saw it.
    (address,) = (address for address, names in managers.items() if "entry" in names)
    assert "/parties/entries/" in address
    assert len(scene.entries("entry.seen")) == 1
    assert find_secrets(embedded.logs(), SECRETS) == set()


def test_a_charts_data_holds_only_what_its_reader_may_see(embedded):
    scene = open_auction(embedded)
    bid_in_every_way(scene)
    own = crawl(scene, "A's colleague", SECRETS, only="/curves/")
    assert everything_in(own) & set(ACCEPTED)
    assert crawl(scene, "B", SECRETS, only="/curves/") == {}
    assert crawl(scene, "approver", SECRETS, only="/monitor/") == {}

    scene = open_auction(embedded)
    for trader, price in {"A": -(10**7), "X": -12 * 10**6, "B": -7 * 10**8, "C": 7 * 10**8}.items():
        assert scene.submit(trader, price).status == 200
    scene.close()
    limits = {name: SECRETS[name] for name in LIMITS}
    # A manager's bid curve has both limits, which shows that the search can read a chart's data.
    assert everything_in(crawl(scene, "approver", limits, only="/charts/")) == LIMITS
    for person in ("committee", "A", "B"):
        assert crawl(scene, person, limits, only="/charts/") == {}, person


def test_after_the_release_the_limits_are_still_kept_from_a_firm_that_they_shut_out(embedded):
    scene = open_auction(embedded)
    for trader, price in {"A": -(10**7), "X": -12 * 10**6, "B": -7 * 10**8, "C": 7 * 10**8}.items():
        assert scene.submit(trader, price).status == 200
    scene.close()
    scene.release()
    limits = {name: SECRETS[name] for name in LIMITS}
    assert find_secrets(scene.api("auditor", "GET", "/case").content, limits) == LIMITS
    left_out = scene.api("auditor", "GET", "/result").json()["lots"]["1"]["left_out"]
    assert sorted(left_out.values()) == ["above_maximum", "below_reserve"]
    assert crawl(scene, "B", limits) == {}
    for trader in "ACX":
        assert find_secrets(scene.api(trader, "GET", "/result").content, limits) == set()
    assert find_secrets([embedded.sql("SELECT * FROM auctions_notice"), embedded.logs()], limits) == set()
