"""1,000 firms send 50 bids each in the last 2 seconds, each on a new connection, and nobody waits for an answer."""

import resource
import time
from decimal import Decimal

from tests.benchmarks import report
from tests.benchmarks.server import SITES, running_site
from tests.failures.raw_request import RawRequest

FIRMS, SECONDS, ALLOWED_SECONDS = 1_000, 2, 15 * 60
# The last firm sends this long before the close, which is the least that is promised to be in time.
MARGIN_SECONDS = 0.1
REMINDED = "SELECT 1 FROM auctions_auction WHERE reminded_at IS NOT NULL"
OPENED = "SELECT 1 FROM auctions_auction WHERE state = 'closed' OR held_at IS NOT NULL"
BOOK = """
from auctions.models import Auction
from waterfall.cases import current_case
result = current_case(Auction.objects.get())["bids"]
"""


def rush(site, closes_at):
    """Each firm's request, and how many the benchmark itself was too slow to send in time."""
    requests, overdue = {}, 0
    for place, (code, body) in enumerate(site.bodies.items()):
        due = closes_at - SECONDS + (SECONDS - 2 * MARGIN_SECONDS) * place / len(site.bodies)
        time.sleep(max(0, due - time.time()))
        requests[code] = RawRequest.submission(
            site.stack.port, site.auction, site.tokens[code], body
        ).finish()
        overdue += time.time() > closes_at - MARGIN_SECONDS
    return requests, overdue


def lost(site, receipts):
    """Receipts that have no row, and firms that hold one but whose bids are not in the book."""
    booked = {}
    for bid in site.stack.python(BOOK):
        booked.setdefault(bid["bidder"], []).append(bid)
    stored = {digest for (digest,) in site.stack.sql("SELECT digest FROM auctions_submission")}
    return sum(
        receipt["digest"] not in stored or _figures(booked.get(code, [])) != _figures(site.bids[code])
        for code, receipt in receipts.items()
    )


def _figures(bids):
    return [(bid["lot"], Decimal(bid["size"]), Decimal(bid["price"])) for bid in bids]


def measure(name, firms=FIRMS):
    with running_site(name, firms) as site:
        # The reminders go out a quarter of an hour before the close.
        site.close_in(14 * 60)
        site.stack.wait_until(lambda: site.stack.sql(REMINDED), "the reminders")
        site.wait_until_idle()
        closes_at = site.close_in(SECONDS + 1)
        requests, overdue = rush(site, closes_at)
        answers = {code: request.answer() for code, request in requests.items()}
        site.stack.wait_until(lambda: site.stack.sql(OPENED), "the book")
        ready_after = time.time() - closes_at
        is_held = bool(site.stack.sql("SELECT 1 FROM auctions_hold"))
        receipts = {code: answer for code, (status, answer) in answers.items() if status == 200}
        refused, missing = firms - len(receipts), lost(site, receipts)
    figures = f"{refused} refused, {missing} lost, {overdue} sent late" + (
        ", the close held" if is_held else ""
    )
    report.check(
        f"{firms:,} firms in {SECONDS} s, {name}", figures, "none", not (refused or missing or is_held)
    )
    report.share(f"close to open book, {name}", ready_after, ALLOWED_SECONDS, at_most=3)


def main():
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8 * FIRMS), most))
    for name in SITES:
        measure(name)
