"""Gunicorn keeps the web processes running, on a socket that is already bound. Each runs Uvicorn and the gateway."""

import ctypes
import logging
import os
import resource
import socket
import sys
from contextlib import suppress

from django.conf import settings
from django.db import connection
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from uvicorn_worker import UvicornWorker

from dmsite.gateway.application import Gateway
from dmsite.gateway.protocol import TimedProtocol
from dmsite.runtime.supervisor import GRACE_SECONDS

_M_ARENA_MAX = -8
_OPEN_FILES = 16_384


class _GunicornLogger(Logger):  # type: ignore[misc]
    """Leaves Gunicorn's messages to our own handler."""

    def setup(self, _config: object) -> None:
        self.error_log.propagate = True


class Worker(UvicornWorker):  # type: ignore[misc]
    CONFIG_KWARGS = {
        # This loop accepts every waiting connection in one turn, which the reports of progress rely on.
        "loop": "asyncio",
        "http": TimedProtocol,
        "ws": "none",
        "lifespan": "on",
        "interface": "asgi3",
        "access_log": False,
        "server_header": False,
        # Django reads the proxy's headers itself.
        "proxy_headers": False,
        "timeout_graceful_shutdown": GRACE_SECONDS - 4,
    }


class GunicornServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, listener: socket.socket, application: Gateway) -> None:
        self._listener, self._application = listener, application
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{os.dup(self._listener.fileno())}",
            "worker_class": Worker,
            "workers": settings.WEB_WORKERS,
            # Longer than a proxy keeps an idle connection, so that the proxy is the one to close it.
            "keepalive": 75,
            # A process that stands still for this long is killed. Nothing else frees SQLite's lock.
            "timeout": 25 if connection.vendor == "sqlite" else 120,
            "graceful_timeout": GRACE_SECONDS - 2,
            "logger_class": _GunicornLogger,
            "post_worker_init": _start_worker,
            "control_socket_disable": True,
        }
        for name in options.keys() & self.cfg.settings.keys():
            self.cfg.set(name, options[name])

    def load(self) -> Gateway:
        return self._application


def _start_worker(_worker: object) -> None:
    logging.getLogger("uvicorn.error").propagate = True
    # A thread that wants Python's lock back waits this long for a busy one, after every query. The usual is 5 ms.
    sys.setswitchinterval(0.0005)
    # Every firm may connect at once, and the usual soft limit is 1,024 files.
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _OPEN_FILES)), hard))
    # glibc reserves 64 MB of addresses for each thread that allocates, which `ulimit -v` counts.
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)
