"""Keeps a few forked processes running, and takes them all along when it ends, however it ends."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import NoReturn

from django.db import connections

log = logging.getLogger(__name__)
GRACE_SECONDS = 10
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


def supervise(parts: Mapping[str, Callable[[], None]]) -> None:
    """Run each part in a process of its own, again whenever it ends, until SIGTERM or Ctrl-C."""
    connections.close_all()
    sys.stdout.flush()
    # Only this process holds the pipe's writing end, so even SIGKILL closes it.
    lifeline = os.pipe()
    stop_requests = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: stop_requests.append(True))
    running: dict[str, int] = {}
    not_before = dict.fromkeys(parts, 0.0)
    while not stop_requests:
        for name, part in parts.items():
            if name not in running and time.monotonic() >= not_before[name]:
                not_before[name] = time.monotonic() + 1
                running[name] = os.fork() or _run_child(part, *lifeline)
        time.sleep(0.1)
        for name, status in _reap(running).items():
            if not stop_requests:
                log.error(
                    "A process ended and will restart", extra={"facts": {"part": name, "status": status}}
                )
    _stop(running)
    for end in lifeline:
        os.close(end)


def _reap(running: dict[str, int]) -> dict[str, int]:
    ended = {}
    for name, pid in list(running.items()):
        found, status = os.waitpid(pid, os.WNOHANG)
        if found:
            ended[name] = os.waitstatus_to_exitcode(status)
            del running[name]
    return ended


def _stop(running: dict[str, int]) -> None:
    for pid in running.values():
        os.kill(pid, signal.SIGTERM)
    deadline = time.monotonic() + GRACE_SECONDS
    while running and time.monotonic() < deadline:
        time.sleep(0.02)
        _reap(running)


def _run_child(part: Callable[[], None], lifeline: int, supervisors_end: int) -> NoReturn:
    status = 1
    try:
        os.close(supervisors_end)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _exit_with_supervisor(lifeline)
        # Gunicorn and Celery fork workers of their own.
        os.register_at_fork(after_in_child=partial(_exit_with_supervisor, lifeline))
        with suppress(SystemExit):
            part()
        status = 0
    except BaseException:
        log.exception("A process failed")
    finally:
        os._exit(status)


def _exit_with_supervisor(lifeline: int) -> None:
    def end_with_supervisor() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    threading.Thread(target=end_with_supervisor, daemon=True).start()
