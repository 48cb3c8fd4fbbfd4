"""One open auction on a site, as its people reach it over HTTP, with a record of every attempt to bid."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from threading import Event
from urllib.parse import urljoin
from uuid import UUID, uuid4

import requests

from dmsite.records import canonical
from tests.auctions.factories import bid
from tests.auctions.portal_client import form_action, form_fields
from tests.stack.processes import TIMEOUT_SECONDS

TRADERS = [name for firm in "ABC" for name in (firm, f"{firm}'s colleague")]
# The loss is 43m + 12m, and the first layers take 30m. C's −30m is below −12m − 1.5 × 10m, so its fund goes next.
USUAL_PRICES = {"A": -10_000_000, "B": -12_000_000, "C": -30_000_000}
USUAL_CHARGES = {"A": "2500000.00", "B": "2500000.00", "C": "20000000.00"}


@dataclass
class Attempt:
    trader: str
    price: str
    key: str
    status: int | None = None
    """None if no answer came."""
    receipt: dict | None = None

    @property
    def at(self):
        return datetime.fromisoformat(self.receipt["received_at"])


class LiveAuction:
    def __init__(self, site, auction, default, people):
        self.site, self.id, self.default, self.people = site, auction, default, people
        self.attempts, self._prices = [], count(-1_000_000, -1)

    @property
    def opens_at(self):
        return datetime.fromisoformat(self.site.do("window", self.id)[0])

    @property
    def closes_at(self):
        return datetime.fromisoformat(self.site.do("window", self.id)[1])

    def api(self, person, method, path="", **options):
        token = self.people[person]["token"]
        return self.site.http(method, f"/api/v1/auctions/{self.id}{path}", token=token, **options)

    def browser(self, person):
        browser = self.site.browser()
        browser.cookies["sessionid"] = self.people[person]["session"]
        return browser

    def visit(self, person, path):
        """`person` is a name, or a browser that is already signed in."""
        browser = self.browser(person) if isinstance(person, str) else person
        return Page(browser, f"{self.site.url}/auctions/{self.id}/{path}")

    def submit(self, trader, price=None, **headers):
        self.attempts.append(attempt := Attempt(trader, str(price or next(self._prices)), str(uuid4())))
        return self.send(attempt, **headers)

    def send(self, attempt, **headers):
        body, headers = {"bids": [bid(1, 50, attempt.price)]}, {"Idempotency-Key": attempt.key} | headers
        try:
            answer = self.api(attempt.trader, "PUT", "/submission", json=body, headers=headers)
        except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            return attempt
        attempt.receipt, attempt.status = answer.json() if answer.ok else None, answer.status_code
        return attempt

    def usual_bids(self):
        assert {self.submit(firm, price).status for firm, price in USUAL_PRICES.items()} == {200}

    @property
    def accepted(self):
        return [attempt for attempt in self.attempts if attempt.status == 200]

    def wait_for_more_bids(self):
        """By then, every trader's connection has begun a submission since the call."""
        wanted = len(self.accepted) + 2 * len(TRADERS)
        self.site.wait_until(lambda: len(self.accepted) >= wanted, "more bids to be accepted")

    @contextmanager
    def rush(self):
        """Every trader submits again and again, until it gets anything but a receipt."""
        given_up = Event()

        def keep_bidding(trader):
            while not given_up.is_set() and self.submit(trader).status == 200:
                pass

        with ThreadPoolExecutor(len(TRADERS)) as threads:
            streams = [threads.submit(keep_bidding, trader) for trader in TRADERS]
            try:
                self.wait_for_more_bids()
                yield
                for stream in streams:
                    stream.result(TIMEOUT_SECONDS)
            finally:
                given_up.set()

    def rows(self, table, columns="*", where="true"):
        return self.site.sql(f"SELECT {columns} FROM {table} WHERE auction_id = {self.id} AND {where}")

    def entries(self, action):
        where = f"subject = 'auction:{self.id}' AND action = '{action}'"
        return [json.loads(row[0]) for row in self.site.sql(f"SELECT details FROM audit_log WHERE {where}")]

    def wait_for(self, action):
        return self.site.wait_until(lambda: self.entries(action), action)

    def close(self, lead=timedelta(0)):
        self.site.move_clock_to(self.closes_at - lead)
        self.wait_for("lots.cleared")

    def stored_receipts(self):
        joined = "auctions_submission AS s JOIN auctions_party AS p ON p.id = s.party_id"
        return {str(UUID(str(receipt))) for (receipt,) in self.rows(joined, "s.id")}

    def check_the_book(self):
        """Each submission was receipted, on time and in the book that closed, or else refused and stored nowhere."""
        assert {attempt.status for attempt in self.attempts} <= {200, 409}
        assert {attempt.receipt["id"] for attempt in self.accepted} == self.stored_receipts()
        assert max(attempt.at for attempt in self.accepted) < self.closes_at
        last = {each.trader[0]: each for each in sorted(self.accepted, key=lambda each: each.at)}
        (closed,) = self.entries("bidding.closed")
        digests = sorted(attempt.receipt["digest"] for attempt in last.values())
        assert closed["book"] == canonical.digest(digests), "A receipted submission missed the close"
        assert self.site.do("book", self.id) == {firm: [attempt.price] for firm, attempt in last.items()}

    def fund_charges(self):
        charges = self.api("manager", "GET", "/result").json()["charges"]
        return {payer[0]: each["fund"] for payer, each in charges.items() if payer[0] in "ABC"}

    def check_it_all_happened_once(self):
        """From the usual bids, the usual result, with one entry and one notice each for every stage."""
        for action in ("bidding.opened", "bidding.closed", "lots.cleared", "result.released"):
            assert len(self.entries(action)) == 1, action
        kinds = [kind for (kind,) in self.rows("auctions_notice", "kind")]
        expected = {"opened": 3, "closed": 3, "cleared": 1, "award": 2, "result": 4}
        assert {kind: kinds.count(kind) for kind in expected} == expected
        assert self.fund_charges() == USUAL_CHARGES
        self.check_the_book()
        self.site.verify()

    def release(self):
        assert self.site.do("release", self.site.do("propose", self.id)) is None


class Page:
    """What a browser without JavaScript is showing."""

    def __init__(self, browser, url, form=None, **options):
        self.browser = browser
        answer = browser.request(
            "POST" if form else "GET", url, data=form, timeout=TIMEOUT_SECONDS, **options
        )
        self.url, self.status, self.text = answer.url, answer.status_code, answer.text

    def send(self, typed=(), files=None, **button):
        address = urljoin(self.url, form_action(self))
        return Page(self.browser, address, form_fields(self) | dict(typed) | button, files=files)
