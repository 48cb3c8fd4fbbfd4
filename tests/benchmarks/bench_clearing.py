"""Clearing alone, against `PayAsClearRole.clear` of assume-framework on the same books.

That library is AGPL, so it lives in an environment of its own, in the user's cache or at DMS_BENCH_ASSUME,
and runs in its own process. It is installed there on the first run.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from platformdirs import user_cache_path

from auctions.rules.case_reader import read_case
from auctions.rules.clearing import clear
from tests.benchmarks import report
from tests.benchmarks.cases import generate_case

# Firms, times faster, rounds.
SIZES = [(40, 2, 30), (400, 10, 3)]


def baseline_python():
    home = Path(os.environ.get("DMS_BENCH_ASSUME") or user_cache_path("ccp-dms") / "assume-0.6")
    python, ready = home / "bin" / "python", home / "ready"
    if not ready.exists():
        print(f"  Installing assume-framework 0.6 into {home}", flush=True)
        uv = [sys.executable, "-m", "uv", "--quiet"]
        subprocess.run([*uv, "venv", "--allow-existing", "--python", sys.executable, home], check=True)
        subprocess.run([*uv, "pip", "install", "--python", python, "assume-framework==0.6.*"], check=True)
        ready.touch()
    return python


def run_baseline(python, bids, rounds):
    # Importing it writes a log file into the working directory.
    done = subprocess.run(
        [python, "-I", Path(__file__).with_name("assume_side.py").resolve()],
        input=json.dumps({"bids": bids, "rounds": rounds}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        cwd=python.parent.parent,
    )
    return json.loads(done.stdout.splitlines()[-1])


def measure(python, firms, faster, rounds):
    source = generate_case("icc-2023", firms, 10)
    case = read_case(source)
    books = [(lot, [bid for bid in case.bids if bid.lot == lot.id]) for lot in case.lots.values()]

    def clear_all():
        return {lot.id: clear(lot, bids) for lot, bids in books}

    (seconds,) = report.cpu_seconds(clear_all, rounds=30)
    other = run_baseline(python, source["bids"], rounds)
    work = f"clearing, {firms} × 10 × 5"
    report.speedup(work, seconds, other["seconds"], at_least=faster)
    same = sum(each.price * 100 == other["cents"][lot] for lot, each in clear_all().items())
    report.check(work, f"the same price on {same} of {len(books)} lots", "all", same == len(books))


def main():
    python = baseline_python()
    for firms, faster, rounds in SIZES:
        measure(python, firms, faster, rounds)
