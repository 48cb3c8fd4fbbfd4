"""Reuse of a pure function's result, for pages that ask nearly the same thing again and again.

It is off except inside `reusing_results`, so whatever is proposed, released or verified is worked out afresh.
Arguments are compared, not hashed, so they may be JSON. Neither they nor the results may be changed afterwards.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import Lock
from typing import Generic, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

PER_CASE = 4
"""Room for the decisions that stand and the latest what-ifs."""
PER_LOT = 128

_is_on: ContextVar[bool] = ContextVar("reusing_results", default=False)


@contextmanager
def reusing_results() -> Iterator[None]:
    token = _is_on.set(True)
    try:
        yield
    finally:
        _is_on.reset(token)


class Memo(Generic[T]):
    """The results that were last used, in this process's memory."""

    def __init__(self, size: int) -> None:
        self._entries: deque[tuple[object, T]] = deque(maxlen=size)
        self._lock = Lock()

    def get(self, key: object, work: Callable[[], T]) -> T:
        """`key` must hold everything that `work` reads. Put first what is likeliest to differ."""
        if not _is_on.get():
            return work()
        with self._lock:
            for index, entry in enumerate(self._entries):
                if entry[0] == key:
                    del self._entries[index]
                    self._entries.appendleft(entry)
                    return entry[1]
        result = work()
        with self._lock:
            self._entries.appendleft((key, result))
        return result


def reusable(size: int) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Decorator for a function whose result follows from its arguments alone."""

    def decorator(function: Callable[P, T]) -> Callable[P, T]:
        memo: Memo[T] = Memo(size)

        @wraps(function)
        def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
            return memo.get((args, kwargs), lambda: function(*args, **kwargs))

        return wrapper

    return decorator
