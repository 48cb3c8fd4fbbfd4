"""Lets the threads that need the same lock share one transaction, and so its round trips and its commit."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, NoReturn, TypeVar

from django.db import connection, transaction

from dmsite.db.outages import is_outage

Key = TypeVar("Key", bound=Hashable)
Locked = TypeVar("Locked")
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(slots=True)
class _Ticket(Generic[Item, Outcome]):
    item: Item
    result: Callable[[], Outcome] | None = None


class Batches(Generic[Key, Locked, Item, Outcome]):
    """`work` gives an outcome for each item, under the lock that `lock` takes for their key.

    Nobody waits for a batch to fill: it is whatever has queued by the time that the lock is had.
    """

    def __init__(
        self, lock: Callable[[Key], Locked], work: Callable[[Locked, Sequence[Item]], Sequence[Outcome]]
    ) -> None:
        self._lock, self._work = lock, work
        self._changed = threading.Condition()
        self._waiting: dict[Key, list[_Ticket[Item, Outcome]]] = {}
        self._running: set[Key] = set()

    def run(self, key: Key, item: Item) -> Outcome:
        if connection.in_atomic_block:
            return self._alone(key, item)
        ticket: _Ticket[Item, Outcome] = _Ticket(item)
        with self._changed:
            self._waiting.setdefault(key, []).append(ticket)
            self._changed.wait_for(lambda: ticket.result or key not in self._running)
            if leads := not ticket.result:
                self._running.add(key)
        if leads:
            try:
                self._lead(key)
            finally:
                with self._changed:
                    self._running.remove(key)
                    self._changed.notify_all()
        assert ticket.result
        return ticket.result()

    def _lead(self, key: Key) -> None:
        batch: list[_Ticket[Item, Outcome]] = []
        try:
            with transaction.atomic():
                locked = self._lock(key)
                batch = self._take(key)
                outcomes = self._work(locked, [each.item for each in batch])
        except BaseException as error:
            batch = batch or self._take(key)
            # One item may have caused it, and that must not fail the others.
            try_alone = len(batch) > 1 and isinstance(error, Exception) and not is_outage(error)
            for each in batch:
                each.result = partial(self._alone, key, each.item) if try_alone else partial(_raise, error)
        else:
            for each, outcome in zip(batch, outcomes, strict=True):
                each.result = partial(_give, outcome)

    def _take(self, key: Key) -> list[_Ticket[Item, Outcome]]:
        with self._changed:
            return self._waiting.pop(key)

    def _alone(self, key: Key, item: Item) -> Outcome:
        with transaction.atomic():
            return self._work(self._lock(key), [item])[0]


def _give(outcome: Outcome) -> Outcome:
    return outcome


def _raise(error: BaseException) -> NoReturn:
    raise error
