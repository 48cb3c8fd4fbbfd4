"""Run every `bench_*.py` here, or those named (`python -m tests.benchmarks replay`), a process each."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def main(arguments):
    known = sorted(path.stem for path in HERE.glob("bench_*.py"))
    names = ["bench_" + Path(name).stem.removeprefix("bench_") for name in arguments] or known
    if unknown := [name for name in names if name not in known]:
        print(f"No such benchmark: {', '.join(unknown)}. There are: {', '.join(known)}.", file=sys.stderr)
        return 2
    failed = [name for name in names if not run(name)]
    if failed:
        print(f"\nMissed a target or did not finish: {', '.join(failed)}.")
    return 1 if failed else 0


def run(name):
    print(f"\n{name.removeprefix('bench_')}", flush=True)
    program = (
        f"from {__package__} import {name}, report; {name}.main(); raise SystemExit(bool(report.missed))"
    )
    return subprocess.run([sys.executable, "-c", program], cwd=HERE.parent.parent).returncode == 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
