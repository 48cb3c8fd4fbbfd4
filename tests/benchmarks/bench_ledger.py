"""A ledger of three defaults with three auctions each, against its nine cases. Both start from JSON text."""

import json
from functools import partial

from auctions.rules import RULEBOOKS, parse_case
from tests.benchmarks import report
from tests.benchmarks.cases import generate_case
from waterfall.rules import replay

FIRMS, LOTS, ROUNDS = 40, 10, 7


def ledger_of(case):
    """Each auction is the case. The funds run out on the way, and then assessments are drawn up to their cap."""
    events = []
    for name in ("X", "Y", "Z"):
        margin = case["resources"]["defaulter_margin"]
        events.append(
            {"type": "default", "id": name, "member": name, "rulebook": case["rulebook"], "margin": margin}
        )
    for number in range(9):
        auction = {"type": "auction", "id": f"A{number}", "default": "XYZ"[number % 3]}
        costs = [{"amount": str(FIRMS * 5_000_000)}]
        events.append({**auction, "costs": costs, "lots": case["lots"], "bids": case["bids"]})
    return {
        "kind": "ledger",
        "format": 1,
        "currency": "USD",
        "house": {"fund": case["resources"]["house_fund"]},
        "members": [*case["members"], *({"id": name} for name in "XYZ")],
        "cooling_off": {"days": 30, "longest_days": 90, "multiple": "2"},
        "events": [{"date": "2027-03-01", **event} for event in events],
    }


def replay_all(texts):
    return [replay(parse_case(text)) for text in texts]


def main():
    for rulebook in RULEBOOKS:
        case = generate_case(rulebook, FIRMS, LOTS)
        cases, ledger = [json.dumps(case)] * 9, [json.dumps(ledger_of(case))]
        changes = replay_all(ledger)[0]["changes"].values()
        assert sum(any(payer.startswith("M") for payer in each) for each in changes) >= 6
        times = report.cpu_seconds(partial(replay_all, ledger), partial(replay_all, cases), rounds=ROUNDS)
        report.ratio(f"ledger, 3 × 3 × {FIRMS} × {LOTS} × 5, {rulebook}", *times, at_most=2)
