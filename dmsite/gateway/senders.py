"""Whose request it is, which decides only the queue that it joins. Django still authenticates every request."""

import asyncio
import hashlib
from concurrent.futures import Executor

from django.db import Error, close_old_connections

from dmsite.db import pool
from dmsite.gateway.intake import Intake
from dmsite.gateway.requests import Credential

_MOST_KNOWN = 50_000


class Senders:
    def __init__(self, intake: Intake, threads: Executor) -> None:
        self._intake, self._threads = intake, threads
        self._known: dict[bytes, str] = {}

    def known(self, credential: Credential | None) -> str:
        return self._known.get(_digest(credential), "") if credential else ""

    async def find(self, credential: Credential | None, seconds: float) -> str | None:
        """The sender; "" for a stranger; None if the database did not say in time."""
        sender = self.known(credential)
        if sender or credential is None:
            return sender
        try:
            sender = await asyncio.wait_for(
                asyncio.wrap_future(self._threads.submit(self._identify, credential)), seconds
            )
        except (TimeoutError, Error):
            return None
        if sender:
            if len(self._known) >= _MOST_KNOWN:
                del self._known[next(iter(self._known))]
            self._known[_digest(credential)] = sender
        return sender

    def _identify(self, credential: Credential) -> str:
        try:
            return self._intake.identify(credential)
        except Error:
            close_old_connections()
            pool.replace_dropped_connections()
            return self._intake.identify(credential)
        finally:
            close_old_connections()


def _digest(credential: Credential) -> bytes:
    return hashlib.sha256(f"{credential.is_token} {credential.secret}".encode()).digest()
