import json
from datetime import timedelta
from pathlib import Path

from dmsite.db import clock
from dmsite.runtime import scheduler
from tests.api.client import ApiClient
from waterfall.cases import latest_statement
from waterfall.drills.from_case import start_from_case

CASES = Path(__file__).parents[2] / "cases"
NAMES = sorted(path.stem for path in CASES.glob("*.json") if "." not in path.stem)


def load_case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def case_bid(bidder, size, price, number=1, **more):
    return {"id": f"{bidder}{number}", "bidder": bidder, "lot": "1", "size": size, "price": price, **more}


def small_case(rulebook="icc-2023", bids=None, lot=(), **more):
    """A, B and C bid for 50% at −10m, −12m and −30m, unless other bids are given."""
    usual = [
        case_bid("A", "50", "-10000000"),
        case_bid("B", "50", "-12000000"),
        case_bid("C", "50", "-30000000"),
    ]
    return {
        "format": 1,
        "rulebook": rulebook,
        "currency": "USD",
        "resources": {"defaulter_margin": "5000000"},
        "members": [{"id": code, "fund": "20000000", "margin": {"rates": "1"}} for code in "ABC"],
        "lots": [{"id": "1", "margin": "10000000", "group": "rates", **dict(lot)}],
        "bids": usual if bids is None else bids,
    } | more


class Drill:
    def __init__(self, case, **options):
        started = start_from_case(case, **{"lasts": timedelta(minutes=10), "auto_release": True} | options)
        self.auction, self.tokens, self.left_out = started.auction, started.tokens, started.left_out

    def api(self, party):
        return ApiClient(self.tokens[party], self.auction)

    def close(self):
        """Gives the released result, if there is one."""
        clock.move_to(self.auction.closes_at)
        scheduler.run_due_jobs()
        self.auction.refresh_from_db()
        statement = latest_statement(self.auction)
        return statement and statement.result


def comparable_result(result):
    """What does not depend on the bids' ids."""
    by_lot = ("outcome", "price", "requirements", "next_requirements", "standings")
    lots = {code: [lot.get(name) for name in by_lot] for code, lot in result["lots"].items()}
    return lots, *(result[name] for name in ("non_bidders", "loss", "uncovered", "charges"))
