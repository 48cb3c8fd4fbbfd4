"""How every benchmark measures and prints: a figure, its baseline from the same run, and the target."""

import resource
import statistics
import sys
import time

missed = []


def cpu_seconds(*works, rounds):
    """The median CPU time of each work. They take turns, so a busy spell slows them alike."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            started = time.process_time()
            work()
            taken.append(time.process_time() - started)
    return [statistics.median(taken) for taken in times]


def peak_megabytes():
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def ratio(work, seconds, baseline, *, at_most):
    figures = f"{_time(seconds)} against {_time(baseline)}: {seconds / baseline:.3g}×"
    check(work, figures, f"at most {at_most:g}×", seconds <= at_most * baseline)


def speedup(work, seconds, baseline, *, at_least):
    figures = f"{_time(seconds)} against {_time(baseline)}: {baseline / seconds:.1f}× faster"
    check(work, figures, f"at least {at_least:g}×", seconds * at_least <= baseline)


def rate(work, per_second, baseline, *, at_least):
    figures = f"{per_second:.0f} a second against {baseline:.0f}: {per_second / baseline:.2f}×"
    check(work, figures, f"at least {at_least:g}×", per_second >= at_least * baseline)


def share(work, seconds, allowed, *, at_most):
    percent = 100 * seconds / allowed
    figures = f"{_time(seconds)} of {allowed / 60:g} minutes: {percent:.2f}%"
    check(work, figures, f"at most {at_most:g}%", percent <= at_most)


def memory(work, megabytes, *, under):
    check(work, f"{megabytes:.0f} MB", f"under {under} MB", megabytes < under)


def check(work, figures, target, holds):
    print(f"  {'ok    ' if holds else 'MISSED'} {work:<44} {figures} (target: {target})", flush=True)
    if not holds:
        missed.append(work)


def _time(seconds):
    return f"{seconds * 1000:.2f} ms" if seconds < 1 else f"{seconds:.2f} s"
