"""Real processes that a test starts, watches and ends by their ids."""

import os
import random
import signal
import socket
import subprocess
import time
from contextlib import suppress
from itertools import cycle, islice

import psutil

TIMEOUT_SECONDS = 60
# A port lies unbound for seconds while its server starts. So each of pytest's processes has ports of its own,
# below those that the kernel hands out.
_PLACE = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_PORTS = range(20_000 + _PLACE, 32_000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))
_ports = islice(cycle(_PORTS), random.SystemRandom().randrange(len(_PORTS)), None)


def free_port():
    for port in islice(_ports, len(_PORTS)):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise AssertionError("No port is free")


def wait_until(condition, what="the condition", *, seconds=TIMEOUT_SECONDS, explain=lambda: ""):
    """The first true value that `condition` gives."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}.\n{explain()}"
        time.sleep(0.05)
    return value


def port_is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class ManagedProcess:
    """One command that can be started, killed and started again. Its output collects in `log`."""

    def __init__(self, command, *, env, folder, name, ready):
        self.command, self.env, self.name, self._ready = [str(word) for word in command], env, name, ready
        self._folder, self._log_file = folder, folder / f"{name}.log"
        self._process, self._log_start = None, 0
        self._log_file.touch()

    @property
    def pid(self):
        return self._process.pid

    @property
    def running(self):
        return self._process is not None and self._process.poll() is None

    @property
    def log(self):
        return self._log_file.read_text()

    def start(self, *, wait=True):
        assert not self.running, f"{self.name} is running already"
        self._log_start = len(self.log)
        with self._log_file.open("a") as log:
            self._process = subprocess.Popen(
                self.command, env=self.env, cwd=self._folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        return self.wait_until_ready() if wait else self

    def wait_until_ready(self):
        def ready():
            assert self.running, f"{self.name} ended:\n{self.log}"
            return self._ready in self.log[self._log_start :]

        # A first start makes the tables, which takes longer than anything else that is waited for.
        wait_until(ready, f"{self.name} to start", seconds=3 * TIMEOUT_SECONDS, explain=lambda: self.log)
        return self

    def descendants(self):
        return psutil.Process(self.pid).children(recursive=True)

    def kill(self):
        """SIGKILL the main process alone, and wait until all that it started have followed."""
        self._end(signal.SIGKILL)

    def stop(self):
        """SIGTERM, as a service manager would. Gives the exit status."""
        return self._end(signal.SIGTERM)

    def restart(self):
        self.kill()
        return self.start()

    def _end(self, number):
        if not self.running:
            return None
        family = self.descendants()
        self._process.send_signal(number)
        try:
            wait_until(lambda: not self.running and not any(map(is_alive, family)), f"{self.name} to end")
        finally:
            self._process.kill()
            for process in filter(is_alive, family):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        return self._process.wait()
