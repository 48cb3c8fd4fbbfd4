"""`replay` from JSON text to charges, against only parsing the same text and sorting each lot."""

import json
from decimal import Decimal
from functools import partial

from auctions.rules import RULEBOOKS, parse_case
from tests.benchmarks import report
from tests.benchmarks.cases import generate_case
from waterfall.rules import replay

SIZES = [(40, 10, 30), (400, 10, 7), (40, 100, 7)]


def baseline(text):
    lots = {}
    for bid in json.loads(text)["bids"]:
        lots.setdefault(bid["lot"], []).append((Decimal(bid["price"]), Decimal(bid["size"])))
    for book in lots.values():
        book.sort(reverse=True)


def charges(text):
    return replay(parse_case(text))["charges"]


def main():
    for firms, lots, rounds in SIZES:
        for rulebook in RULEBOOKS:
            text = json.dumps(generate_case(rulebook, firms, lots))
            assert any(payer.startswith("M") for payer in charges(text))
            times = report.cpu_seconds(partial(charges, text), partial(baseline, text), rounds=rounds)
            report.ratio(f"replay, {firms} × {lots} × 5, {rulebook}", *times, at_most=8)
    report.memory("replay, peak of the whole process", report.peak_megabytes(), under=200)
