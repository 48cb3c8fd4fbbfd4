"""From a case's JSON to its settlement, which is nearly all the work of any question about the case."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from auctions.rules.auction import run_auction
from auctions.rules.case_reader import read_case
from waterfall.rules.settlement import Settlement, settle


@dataclass(slots=True)
class _LastSettled:
    case: object = None
    settlement: Settlement | None = None


_last: ContextVar[_LastSettled | None] = ContextVar("last_settled", default=None)


def settle_case(case: object) -> Settlement:
    last = _last.get() or _LastSettled()
    if last.settlement is None or last.case != case:
        # Let go first, or two large settlements would be in memory at once.
        last.case = last.settlement = None
        last.case, last.settlement = case, settle(run_auction(read_case(case)))
    return last.settlement


@contextmanager
def settling_once() -> Iterator[None]:
    """In this block, questions about the same case share one settlement. Change no case in place."""
    token = _last.set(_last.get() or _LastSettled())
    try:
        yield
    finally:
        _last.reset(token)
