"""A what-if on the desk at 40 × 10 × 5, against the same auction's overview page, in turns.

Each what-if tries a fill that has not been tried before, and its page holds all its figures. Charts follow.
"""

from statistics import median

from tests.benchmarks import report
from tests.benchmarks.server import LOTS, running_site
from tests.stack.harness import MODES

FIRMS, WARM_UP, ROUNDS = 40, 10, 80


def measure(site):
    site.close_in(0)
    site.wait_until_cleared()
    connection, tried, plain = site.connect(), [], []
    for turn in range(WARM_UP + ROUNDS):
        tried.append(site.load(connection, "manager", f"desk/?lot={turn % LOTS + 1}&fill={99 - turn}"))
        plain.append(site.load(connection, "manager"))
    assert {answer.status for answer in tried + plain} == {200}
    assert all(b"This is a what-if" in answer.body for answer in tried)
    return [median(answer.seconds for answer in answers[WARM_UP:]) for answers in (tried, plain)]


def main():
    for mode in MODES:
        with running_site(mode, FIRMS, with_bids=True) as site:
            report.ratio(f"a what-if on the desk, {mode}", *measure(site), at_most=5)
