"""As the `closing` benchmark, at all the stated limits at once. The managers wait at each progress page."""

import html
import re
import time
from pathlib import Path
from urllib.parse import urljoin

from dmsite.conf import limits
from tests.benchmarks import report
from tests.benchmarks.bench_closing import ALLOWED_SECONDS, NOTIFIED_SQL, Manager
from tests.benchmarks.server import site_at_limits
from tests.stack.harness import MODES

# The defaulter takes one place in the register.
SIZE = {
    "firms": limits.PARTIES - 1,
    "lots": limits.LOTS,
    "positions": limits.POSITIONS,
    "bids": limits.BIDS_IN_CASE,
}


class PatientManager(Manager):
    def __init__(self, site, name):
        super().__init__(site, name)
        self.seconds = []
        self.browser.hooks["response"].append(
            lambda answer, **_: self.seconds.append(answer.elapsed.total_seconds())
        )

    def open(self, address):
        deadline, page = time.time() + ALLOWED_SECONDS, self.browser.get(address)
        while poll := re.search(r'hx-get="([^"]*/tasks/[^"]*)"', page.text):
            assert time.time() < deadline, page.text
            time.sleep(1)
            page = self.browser.get(urljoin(page.url, html.unescape(poll[1])))
        assert page.status_code == 200, page.text
        return page

    def load_charts(self, page):
        for address in re.findall(r'data-charts\s+hx-get="([^"]*)"', page.text):
            self.open(urljoin(page.url, html.unescape(address)))


def peak_megabytes(site):
    """Of the largest process. Linux keeps each one's peak."""
    parts = [part for part in (site.stack.server, site.stack.worker) if part]
    statuses = [Path(f"/proc/{each.pid}/status").read_text() for part in parts for each in part.descendants()]
    return max(int(size) for status in statuses for size in re.findall(r"VmHWM:\s+(\d+)", status)) / 1024


def measure(mode, size=SIZE):
    with site_at_limits(mode, **size) as site:
        proposer, approver = PatientManager(site, "manager"), PatientManager(site, "approver")
        desk = f"{site.stack.url}{site.pages}desk/"
        closes_at = site.close_in(1)
        site.wait_until_cleared(ALLOWED_SECONDS)
        proposer.load_charts(proposer.open(desk))
        proposal = proposer.open(proposer.send(proposer.open(f"{desk}propose/"))).url
        proposing = time.time() - closes_at

        # The sessions were made before the long setting up, so the sign-in is made fresh again.
        approver.browser.cookies["sessionid"] = site.stack.python(
            "from tests.benchmarks.seed import approver_session; result = approver_session()"
        )
        page = approver.open(f"{proposal}release/")
        released_at = time.time()
        approver.open(approver.send(page))
        telling = time.time() - released_at
        assert site.stack.sql(NOTIFIED_SQL) == [(size["firms"],)]
        megabytes, slowest = peak_megabytes(site), max(proposer.seconds + approver.seconds)
    report.share(f"close to proposed result, {mode}", proposing, ALLOWED_SECONDS, at_most=10)
    report.share(f"release to every notice, {mode}", telling, ALLOWED_SECONDS, at_most=10)
    report.memory(f"the largest process, {mode}", megabytes, under=1500)
    report.check(f"the slowest request, {mode}", f"{slowest:.1f} s", "at most 10 s", slowest <= 10)


def main():
    for mode in MODES:
        measure(mode)
