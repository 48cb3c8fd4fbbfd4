"""The last 20 seconds: 400 firms submit 50 bids each, 32 at a time, while their pages poll. Against 40 firms.

The two houses have a server and a database each, and take turns. Each turn begins 20 seconds before the close,
and each of the 32 senders takes the next firm as soon as it has its answer. The last turn runs into the close.
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from decimal import Decimal
from statistics import median
from threading import Event

from tests.benchmarks import report
from tests.benchmarks.server import running_site
from tests.stack.harness import MODES

FEW, MANY, AT_ONCE, SECONDS, TURNS = 40, 400, 32, 20, 3
# As the templates have them: a firm's page asks every 5 seconds, and the clearing house's monitor every 3.
STATUS_EVERY, MONITOR_EVERY = 5, 3
LATER = 14 * 60
REMINDED = "SELECT 1 FROM auctions_auction WHERE reminded_at IS NOT NULL"
BACKGROUND = {"HX-Request": "true", "X-Background": "1"}
CAN_WAIT = BACKGROUND | {"X-Can-Wait": "1"}
BOOK = """
from auctions.models import Auction
from waterfall.cases import current_case
result = current_case(Auction.objects.get())["bids"]
"""


class Rush:
    def __init__(self, site):
        self.site, self.submissions, self.polls = site, [], []
        # The reminders go out a quarter of an hour before the close.
        site.close_in(LATER)
        site.stack.wait_until(lambda: site.stack.sql(REMINDED), "the reminders")

    def turn(self, *, is_last):
        with self._polling(), ThreadPoolExecutor(AT_ONCE) as senders:
            self.site.close_in(SECONDS)
            self.submissions += senders.map(self._submit, self.site.bids)
        if not (is_last or self.failed()):
            self.site.close_in(LATER)

    def _submit(self, code):
        with closing(self.site.connect()) as connection:
            return self.site.submit(connection, code)

    @contextmanager
    def _polling(self):
        pages = [("manager", "monitor/", BACKGROUND, MONITOR_EVERY)]
        pages += [(code, "status/", CAN_WAIT, STATUS_EVERY) for code in self.site.bids]
        over = Event()

        def poll(place):
            person, page, headers, every = pages[place]
            wait = every * place / len(pages)
            with closing(self.site.connect()) as connection:
                while not over.wait(wait):
                    self.polls.append(answer := self.site.load(connection, person, page, headers))
                    wait = every - answer.seconds

        with ThreadPoolExecutor(len(pages)) as browsers:
            polling = browsers.map(poll, range(len(pages)))
            try:
                time.sleep(1)
                yield
            finally:
                over.set()
            list(polling)

    @property
    def median(self):
        return median(answer.seconds for answer in self.submissions)

    def failed(self):
        refused = sum(answer.status != 200 for answer in self.submissions)
        return refused + sum(answer.status not in (200, 204) for answer in self.polls)

    def lost(self):
        """Receipts that have no row, and firms that hold one but whose bids are not in the closed book."""
        site, booked = self.site, {}
        site.wait_until_cleared()
        for bid in site.stack.python(BOOK):
            booked.setdefault(bid["bidder"], []).append(bid)
        receipts = [json.loads(answer.body) for answer in self.submissions if answer.status == 200]
        stored = {digest for (digest,) in site.stack.sql("SELECT digest FROM auctions_submission")}
        return sum(receipt["digest"] not in stored for receipt in receipts) + sum(
            _figures(booked.get(code, [])) != _figures(site.bids[code])
            for code in {receipt["party"] for receipt in receipts}
        )


def _figures(bids):
    return [(bid["lot"], Decimal(bid["size"]), Decimal(bid["price"])) for bid in bids]


def measure(mode):
    with running_site(mode, FEW) as small, running_site(mode, MANY) as large:
        few, many = Rush(small), Rush(large)
        for turn in range(1, TURNS + 1):
            few.turn(is_last=turn == TURNS)
            many.turn(is_last=turn == TURNS)
            if few.failed() or many.failed():
                # The close may have passed, and then a further turn would time nothing but refusals.
                few.site.close_in(0)
                many.site.close_in(0)
                break
        work = f"{MANY} firms in the last {SECONDS} s, {mode}"
        report.ratio(work, many.median, few.median, at_most=2)
        failed, lost = few.failed() + many.failed(), few.lost() + many.lost()
        sent, polls = len(few.submissions + many.submissions), len(few.polls + many.polls)
        skipped = sum(answer.status == 204 for answer in few.polls + many.polls)
        figures = (
            f"{sent:,} submissions, {polls:,} polls ({skipped:,} gave way): {failed} failed, {lost} lost"
        )
        report.check(work, figures, "none", failed == lost == 0)


def main():
    for mode in MODES:
        measure(mode)
