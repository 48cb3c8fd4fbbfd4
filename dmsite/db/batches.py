"""Lets the threads that need the same lock share one transaction, and so its round trips and its commit."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, NoReturn, TypeVar

from django.db import connection, transaction

from dmsite.db.outages import is_outage

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(slots=True)
class _Ticket(Generic[Item, Outcome]):
    item: Item
    result: Callable[[], Outcome] | None = None


class Batches(Generic[Item, Outcome]):
    """`work` gives an outcome for each item. Nobody waits for a batch to fill: it is whatever queued during the last."""

    def __init__(self, work: Callable[[Sequence[Item]], Sequence[Outcome]]) -> None:
        self._work = transaction.atomic(work)
        self._changed = threading.Condition()
        self._waiting: dict[Hashable, list[_Ticket[Item, Outcome]]] = {}
        self._running: set[Hashable] = set()

    def run(self, key: Hashable, item: Item) -> Outcome:
        if connection.in_atomic_block:
            return self._alone(item)
        ticket: _Ticket[Item, Outcome] = _Ticket(item)
        with self._changed:
            self._waiting.setdefault(key, []).append(ticket)
            self._changed.wait_for(lambda: ticket.result or key not in self._running)
            batch = [] if ticket.result else self._waiting.pop(key)
            if batch:
                self._running.add(key)
        if batch:
            try:
                self._lead(batch)
            finally:
                with self._changed:
                    self._running.remove(key)
                    self._changed.notify_all()
        assert ticket.result
        return ticket.result()

    def _lead(self, batch: Sequence[_Ticket[Item, Outcome]]) -> None:
        try:
            outcomes = self._work([each.item for each in batch])
        except BaseException as error:
            # One item may have caused it, and that must not fail the others.
            try_alone = len(batch) > 1 and isinstance(error, Exception) and not is_outage(error)
            for each in batch:
                each.result = partial(self._alone, each.item) if try_alone else partial(_raise, error)
        else:
            for each, outcome in zip(batch, outcomes, strict=True):
                each.result = partial(_give, outcome)

    def _alone(self, item: Item) -> Outcome:
        return self._work([item])[0]


def _give(outcome: Outcome) -> Outcome:
    return outcome


def _raise(error: BaseException) -> NoReturn:
    raise error
