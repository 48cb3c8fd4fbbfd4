"""From the close to the proposed result, and from the release to every notice, at 400 firms.

Two managers go through the pages as a browser would, and take no time to think.
"""

import re
import time

from tests.benchmarks import report
from tests.benchmarks.server import running_site
from tests.stack.harness import MODES

FIRMS, ALLOWED_SECONDS = 400, 15 * 60
NOTIFIED_SQL = "SELECT count(DISTINCT party_id) FROM auctions_notice WHERE kind = 'result'"


class Manager:
    def __init__(self, site, name):
        self.browser = site.stack.browser()
        self.browser.cookies["sessionid"] = site.sessions[name]

    def open(self, address):
        page = self.browser.get(address)
        assert page.status_code == 200, page.text
        return page

    def send(self, page):
        """Post the page's form. Gives the address to which that leads."""
        hidden = dict(re.findall(r'<input type="hidden"\s+name="(\w+)"\s+value="([^"]*)"', page.text))
        answer = self.browser.post(page.url, hidden, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return answer.next.url


def measure(site):
    proposer, approver = Manager(site, "manager"), Manager(site, "approver")
    desk = f"{site.stack.url}{site.pages}desk/"
    closes_at = site.close_in(1)
    site.wait_until_cleared()
    proposer.open(desk)
    proposal = proposer.send(proposer.open(f"{desk}propose/"))
    proposer.open(proposal)
    proposing = time.time() - closes_at

    page = approver.open(f"{proposal}release/")
    released_at = time.time()
    approver.send(page)
    site.stack.wait_until(lambda: site.stack.sql(NOTIFIED_SQL) == [(FIRMS,)], "a notice for every firm")
    return proposing, time.time() - released_at


def main():
    for mode in MODES:
        with running_site(mode, FIRMS, with_bids=True) as site:
            proposing, telling = measure(site)
        report.share(f"close to proposed result, {mode}", proposing, ALLOWED_SECONDS, at_most=1)
        report.share(f"release to every notice, {mode}", telling, ALLOWED_SECONDS, at_most=1)
