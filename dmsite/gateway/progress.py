"""Keeps count of the submissions that a process holds, and reports every second how far it has got."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from uuid import UUID

from django.db import connection

from dmsite.db import pool
from dmsite.gateway.intake import Intake, Unanswered
from dmsite.gateway.requests import Credential, Request

log = logging.getLogger(__name__)
_STALLED_AFTER_SECONDS = 8
_MOST_UNANSWERED = 10_000
# Enough turns of the event loop to accept a connection and read all that the kernel can hold for it.
_TURNS_TO_CATCH_UP = 64


class Progress:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._thread = ThreadPoolExecutor(1, "progress")
        self._unanswered: dict[tuple[Credential, str], Unanswered] = {}
        self._is_failing = False
        self.held: dict[UUID, float] = {}
        """Each submission in hand, with its arrival."""

    @property
    def is_stalled(self) -> bool:
        return self._intake.gaps.seconds_since_working > _STALLED_AFTER_SECONDS

    def note_unanswered(self, request: Request, *, is_known: bool) -> None:
        if request.credential and (is_known or len(self._unanswered) < _MOST_UNANSWERED):
            missed = Unanswered(request.credential, request.path, request.arrival)
            self._unanswered.setdefault((request.credential, request.path), missed)

    async def keep_reporting(self) -> None:
        while True:
            # Deadlines mostly fall on a whole second, and the scheduler looks on the next.
            await asyncio.sleep(1.2 - time.time() % 1)
            await self.report()

    async def report(self, *, is_stopping: bool = False) -> None:
        caught_up_to = time.monotonic()
        for _ in range(_TURNS_TO_CATCH_UP):
            await asyncio.sleep(0)
        answered_to = min([caught_up_to, *self.held.values()])
        unanswered = dict(self._unanswered)
        arguments = answered_to, list(unanswered.values()), is_stopping and not self.held
        if await asyncio.wrap_future(self._thread.submit(self._write, *arguments)):
            for key in unanswered:
                self._unanswered.pop(key, None)

    def _write(self, answered_to: float, unanswered: list[Unanswered], is_last: bool) -> bool:
        try:
            if self._is_failing:
                pool.replace_dropped_connections()
            self._intake.report(answered_to, unanswered, is_last=is_last)
            self._is_failing = False
        except Exception:
            if not self._is_failing:
                log.exception("A web process cannot record its progress")
            self._is_failing = True
            connection.close()
        return not self._is_failing
