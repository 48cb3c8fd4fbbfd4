"""A what-if on the desk: at 40 × 10 × 5 against the auction's overview page, and at 400 firms against 40.

Each what-if tries a fill that has not been tried before, and its page holds all its figures. Charts follow.
The auction is its default's second, so each what-if also goes through the ledger.
"""

from statistics import median

from tests.benchmarks import report
from tests.benchmarks.server import LOTS, running_site
from tests.stack.harness import MODES

FIRMS, MANY_FIRMS, WARM_UP, ROUNDS = 40, 400, 10, 80


def close_after_a_release(site):
    site.stack.python("from tests.benchmarks.seed import release_proposal\nresult = release_proposal()")
    site.close_in(0)
    cleared = f"SELECT 1 FROM waterfall_clearing WHERE auction_id = {site.auction}"
    site.stack.wait_until(lambda: site.stack.sql(cleared), "the clearing")
    site.wait_until_idle()


def measure(small, large):
    """They take turns, so that a busy spell slows them alike."""
    first, second, tried, tried_large, plain = small.connect(), large.connect(), [], [], []
    for turn in range(WARM_UP + ROUNDS):
        what_if = f"desk/?lot={turn % LOTS + 1}&fill={99 - turn}"
        tried.append(small.load(first, "manager", what_if))
        tried_large.append(large.load(second, "manager", what_if))
        plain.append(small.load(first, "manager"))
    assert {answer.status for answer in tried + tried_large + plain} == {200}
    for answer in tried + tried_large:
        assert b"This is a what-if" in answer.body
        assert b'id="ledger"' in answer.body
    return [median(answer.seconds for answer in each[WARM_UP:]) for each in (tried, tried_large, plain)]


def main():
    for mode in MODES:
        with running_site(mode, FIRMS, with_bids=True, with_proposal=True) as small:
            close_after_a_release(small)
            with running_site(mode, MANY_FIRMS, with_bids=True, with_proposal=True) as large:
                close_after_a_release(large)
                tried, tried_large, plain = measure(small, large)
        report.ratio(f"a what-if on the desk, {mode}", tried, plain, at_most=5)
        report.ratio(f"a what-if at 400 firms against 40, {mode}", tried_large, tried, at_most=3)
