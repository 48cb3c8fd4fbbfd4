"""PostgreSQL ends a session that holds locks and falls silent. This speaks for a live process's long work."""

import os
import select
import threading
import time
from contextlib import suppress
from typing import Any
from weakref import WeakSet

import psycopg
from psycopg.pq import TransactionStatus

_EVERY_SECONDS = 3
_guard = threading.Lock()
_this_thread = threading.local()
_connections: WeakSet[psycopg.Connection[Any]] = WeakSet()
_started_in: int | None = None
holding_named_locks: WeakSet[psycopg.Connection[Any]] = WeakSet()


def exempt_this_thread() -> None:
    """For a thread whose work is always short, so that it loses its locks even if it alone stands still."""
    _this_thread.is_exempt = True


def watch(connection: Any, **_: object) -> None:
    """Receives `connection_created`, which a pooled connection sends each time that it is taken."""
    global _started_in
    if connection.vendor != "postgresql":
        return
    with _guard:
        if getattr(_this_thread, "is_exempt", False):
            _connections.discard(connection.connection)
            return
        _connections.add(connection.connection)
        if _started_in != os.getpid():
            _started_in = os.getpid()
            threading.Thread(target=_keep_alive, name="keepalive", daemon=True).start()


def _forget_parent() -> None:
    global _guard
    _guard = threading.Lock()
    _connections.clear()


os.register_at_fork(after_in_child=_forget_parent)


def _keep_alive() -> None:
    while True:
        time.sleep(_EVERY_SECONDS)
        _ping_all()


def _ping_all() -> None:
    with _guard:
        connections = list(_connections)
    for connection in connections:
        # A connection whose lock is taken is running a statement.
        if connection.lock.acquire(blocking=False):
            try:
                with suppress(psycopg.Error, OSError):
                    _ping(connection)
            finally:
                connection.lock.release()


def _ping(connection: psycopg.Connection[Any]) -> None:
    """An empty query, through libpq: `execute` would begin a transaction if the owner had just ended its own."""
    link = connection.pgconn
    status = link.transaction_status
    is_idle_holder = status == TransactionStatus.IDLE and connection in holding_named_locks
    if status != TransactionStatus.INTRANS and not is_idle_holder:
        return
    link.send_query(b"")
    link.flush()
    readable = select.poll()
    readable.register(link.socket, select.POLLIN)
    while True:
        while link.is_busy():
            readable.poll(1000)
            link.consume_input()
        if link.get_result() is None:
            return
