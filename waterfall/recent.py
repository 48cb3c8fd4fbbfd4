"""A process keeps a large auction's last few decoded values for a minute.

A page and its charts ask at once for the same hundreds of megabytes, and so share one copy. Never change one.
"""

import threading
from collections.abc import Callable, Hashable
from typing import TypeVar, cast

Value = TypeVar("Value")
KEPT_SECONDS = 60


class RecentValues:
    def __init__(self, most: int) -> None:
        self._most = most
        self._values: dict[Hashable, object] = {}
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None

    def get(self, key: Hashable, load: Callable[[], Value]) -> Value:
        """The key must change whenever the value would."""
        with self._lock:
            if key not in self._values:
                if len(self._values) == self._most:
                    del self._values[next(iter(self._values))]
                self._values[key] = load()
            self._values[key] = value = self._values.pop(key)
            if self._timer:
                self._timer.cancel()
            self._timer = threading.Timer(KEPT_SECONDS, self.clear)
            self._timer.daemon = True
            self._timer.start()
            return cast(Value, value)

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


cases = RecentValues(1)
figures = RecentValues(3)
anonymized = RecentValues(1)
