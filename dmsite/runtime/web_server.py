"""Gunicorn, on a socket that is already bound."""

import logging
import os
import socket
import threading
from pkgutil import resolve_name

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from dmsite.db import pool
from dmsite.runtime.supervisor import GRACE_SECONDS

log = logging.getLogger(__name__)
THREADS = 8


class _GunicornLogger(Logger):  # type: ignore[misc]
    """Leaves Gunicorn's messages to our own handler."""

    def setup(self, _config: object) -> None:
        self.error_log.propagate = True


class GunicornServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, listener: socket.socket, application: WSGIHandler) -> None:
        self._listener, self._application = listener, application
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{os.dup(self._listener.fileno())}",
            "worker_class": "gthread",
            "workers": settings.WEB_WORKERS,
            "threads": THREADS,
            # Longer than a proxy keeps an idle connection, so that the proxy is the one to close it.
            "keepalive": 75,
            "timeout": 120,
            "graceful_timeout": GRACE_SECONDS - 2,
            "logger_class": _GunicornLogger,
            "post_worker_init": _start_worker,
            "control_socket_disable": True,
        }
        for name in options.keys() & self.cfg.settings.keys():
            self.cfg.set(name, options[name])

    def load(self) -> WSGIHandler:
        return self._application


def _start_worker(_worker: object) -> None:
    pool.enable(THREADS)
    threading.Thread(target=_warm_up, daemon=True).start()


def _warm_up() -> None:
    for name in settings.WARM_UPS:
        try:
            resolve_name(name)()
        except Exception:
            log.exception("A warm-up failed", extra={"facts": {"function": name}})
    connections.close_all()
