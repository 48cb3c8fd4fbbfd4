"""A web worker keeps its connections: PostgreSQL's in a pool, SQLite's in its threads. They open after it is forked."""

from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponse

from dmsite.web.middleware import Handler


def enable(size: int) -> None:
    if connection.vendor == "postgresql":
        # The pool's waits between attempts double, so short runs of attempts notice a recovery sooner.
        limits = {"min_size": 1, "max_size": size, "timeout": 5, "reconnect_timeout": 2}
        connection.settings_dict["OPTIONS"]["pool"] = limits
    else:
        connection.settings_dict["CONN_MAX_AGE"] = None


def replace_dropped_connections() -> None:
    """One dead connection means that the rest are dead too. The pool's own check would pause after each."""
    pool: Any = getattr(connection, "pool", None)
    if pool is not None:
        connection.ensure_connection()
        if not connection.is_usable():
            connection.close()
            pool.check()


def fresh_connections(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        replace_dropped_connections()
        return get_response(request)

    return middleware
