"""One submission of 50 bids through the API, against a bare view that stores the same body in one row.

Both go to the same server and database, in turns, over one open connection.
"""

from itertools import cycle, islice
from statistics import median

from tests.benchmarks import report
from tests.benchmarks.server import running_site
from tests.stack.harness import MODES

FIRMS, WARM_UP, ROUNDS = 40, 40, 400


def measure(site):
    connection, whole, bare = site.connect(), [], []
    for code in islice(cycle(site.bids), WARM_UP + ROUNDS):
        whole.append(site.submit(connection, code))
        bare.append(site.submit(connection, code, "/bare"))
    assert {answer.status for answer in whole + bare} == {200}
    for table in ("auctions_submission", "benchmarks_body"):
        assert site.stack.sql(f"SELECT count(*) FROM {table}") == [(WARM_UP + ROUNDS,)]
    return [median(answer.seconds for answer in answers[WARM_UP:]) for answers in (whole, bare)]


def main():
    for mode in MODES:
        with running_site(mode, FIRMS) as site:
            report.ratio(f"a submission of 50 bids, {mode}", *measure(site), at_most=3)
