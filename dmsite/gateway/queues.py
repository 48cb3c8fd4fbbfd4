"""Each sender's share of a process's memory and threads. Only the event loop's thread uses these."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

STRANGERS = "strangers"
"""Everyone who is not known to hold a token or a session shares one sender's memory."""


@dataclass(slots=True)
class Held:
    """The bytes of one request."""

    sender: str = STRANGERS
    size: int = 0


class Memory:
    def __init__(self, in_all: int, each: int) -> None:
        self._in_all, self._each = in_all, each
        self._total = 0
        self._by_sender: Counter[str] = Counter()

    def hold(self, held: Held, sender: str, size: int) -> bool:
        """Count the request at this size in place of its last, if there is room."""
        self.release(held)
        if self.is_over_share(sender, size) or self._total + size > self._in_all:
            return False
        held.sender, held.size = sender, size
        self._total += size
        self._by_sender[sender] += size
        return True

    def is_over_share(self, sender: str, size: int) -> bool:
        return self._by_sender[sender] + size > self._each

    def release(self, held: Held) -> None:
        self._total -= held.size
        self._by_sender[held.sender] -= held.size
        held.size = 0
        if not self._by_sender[held.sender]:
            del self._by_sender[held.sender]


class Turns:
    """Lets only so many of a sender's requests go on to the threads, in their order."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._gates: dict[str, asyncio.Semaphore] = {}
        self._counts: Counter[str] = Counter()

    def length(self, sender: str) -> int:
        return self._counts[sender]

    @asynccontextmanager
    async def turn(self, sender: str) -> AsyncIterator[None]:
        gate = self._gates.setdefault(sender, asyncio.Semaphore(self._at_once))
        self._counts[sender] += 1
        try:
            async with gate:
                yield
        finally:
            self._counts[sender] -= 1
            if not self._counts[sender]:
                del self._counts[sender], self._gates[sender]
