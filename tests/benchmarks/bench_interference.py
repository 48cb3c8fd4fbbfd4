"""One firm's submissions while another sends its worst, or a manager imports or releases, against a quiet server."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import cycle
from statistics import median

from tests.benchmarks import report
from tests.benchmarks.server import running_site
from tests.failures.raw_request import RawRequest
from tests.stack.harness import MODES

FIRMS, POSITIONS, LARGE_BODIES, PAUSE_SECONDS = 400, 25_000, 40, 0.02


def times_during(site, work):
    """The seconds that each submission took. `work` gives the times at which it began and ended."""
    timed = []
    with ThreadPoolExecutor(1) as thread, closing(site.connect()) as connection:
        # The first firm is the one that sends its worst.
        working, codes = thread.submit(work), cycle(list(site.bids)[1:])
        while not working.done():
            sent_at, answer = time.time(), site.submit(connection, next(codes))
            assert answer.status == 200, answer.body
            timed.append((sent_at, answer.seconds))
            time.sleep(PAUSE_SECONDS)
    began, ended = working.result()
    return [seconds for sent_at, seconds in timed if sent_at + seconds > began and sent_at < ended]


def stay_quiet():
    began = time.time()
    time.sleep(3)
    return began, time.time()


def sending(site, bodies):
    token = site.tokens[next(iter(site.bids))]

    def work():
        began = time.time()
        for request in [
            RawRequest.submission(site.stack.port, site.auction, token, body).finish() for body in bodies
        ]:
            assert request.answer()[0] in (200, 422, 429)
        return began, time.time()

    return work


def measure(mode, firms=FIRMS, positions=POSITIONS, large_bodies=LARGE_BODIES):
    with running_site(mode, firms, with_proposal=True) as site:
        lots = cycle(sorted({bid["lot"] for bids in site.bids.values() for bid in bids}))
        texts = dict.fromkeys(("margin_account", "desk", "contact"), "x" * 200)
        legal = [{"lot": next(lots), "size": "0.5", "price": str(-price), **texts} for price in range(2000)]
        faulty = [{f"field{number}": 0 for number in range(330_000)}]
        manager = "from tests.benchmarks import seed; result = seed."
        works = {
            "faulty bodies": sending(site, [json.dumps({"bids": faulty}).encode()] * 8),
            "large bodies": sending(site, [json.dumps({"bids": legal}).encode()] * large_bodies),
            "a release": lambda: site.stack.python(f"{manager}release_proposal()"),
            "an import": lambda: site.stack.python(f"{manager}import_positions({positions})"),
        }
        quiet = median(times_during(site, stay_quiet))
        for name, work in works.items():
            times = times_during(site, work)
            report.ratio(f"during {name}, {mode}", median(times), quiet, at_most=3)
            print(f"         the slowest of {len(times)} took {max(times):.2f} s")
            site.wait_until_idle()


def main():
    for mode in MODES:
        measure(mode)
