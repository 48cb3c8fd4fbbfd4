"""A web worker keeps its connections: PostgreSQL's in a pool, SQLite's in its threads. They open after it is forked."""

from typing import Any

from django.db import OperationalError, connection
from django.http import HttpRequest, HttpResponse

from dmsite.web.middleware import Handler

WILL_RETRY_KEY = "dmsite.will_retry"
"""In the environment of a request that is run again if its connection proves dead. That saves a round trip."""


def enable(size: int) -> None:
    if connection.vendor == "postgresql":
        # The pool's waits between attempts double, so short runs of attempts notice a recovery sooner.
        limits = {"min_size": 1, "max_size": size, "timeout": 5, "reconnect_timeout": 2}
        connection.settings_dict["OPTIONS"]["pool"] = limits
    else:
        connection.settings_dict["CONN_MAX_AGE"] = None


def replace_dropped_connections(*, ask: bool = True) -> None:
    """One dead or read-only connection means that the rest are too. The pool's own check would pause after each."""
    pool: Any = getattr(connection, "pool", None)
    if pool is None:
        return
    connection.ensure_connection()
    if (ask and not connection.is_usable()) or _is_read_only():
        connection.close()
        pool.drain()
        connection.ensure_connection()
        if _is_read_only():
            raise OperationalError("The database is read-only.")


def _is_read_only() -> bool:
    """A server that has become a standby. It announces these settings, so this costs no query."""
    status = connection.connection.info.parameter_status
    return "on" in (status("in_hot_standby"), status("default_transaction_read_only"))


def fresh_connections(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        replace_dropped_connections(ask=not request.META.get(WILL_RETRY_KEY))
        return get_response(request)

    return middleware
