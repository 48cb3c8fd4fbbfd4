"""A relay in front of a test's database, to delay, stop or freeze it for one site without touching the server."""

import select
import socket
import time
from contextlib import closing, contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Event, Thread
from urllib.parse import quote

import psycopg


class DatabaseRelay(ThreadingTCPServer):
    daemon_threads, request_queue_size = True, 128

    def __init__(self, database, round_trip=0):
        super().__init__(("127.0.0.1", 0), _Forwarder)
        with psycopg.connect(database.url) as direct:
            info = direct.info
            self.upstream = info.host, info.port
            user = f"{quote(info.user, safe='')}:{quote(info.password, safe='')}"
        self.url = f"postgresql://{user}@127.0.0.1:{self.server_address[1]}/{database.name}"
        self.is_stopped, self.flowing, self._database = False, Event(), database
        self.round_trip = round_trip
        self.flowing.set()
        Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    @contextmanager
    def stopped(self):
        self.is_stopped = True
        try:
            self._database.drop_connections()
            yield
        finally:
            self.is_stopped = False

    @contextmanager
    def frozen(self):
        """Connections stay open, and nothing passes."""
        self.flowing.clear()
        try:
            yield
        finally:
            self.flowing.set()

    @contextmanager
    def failed_over(self):
        """A standby answers. Connections that are made to it stay read-only after it ends."""
        self._database.set_read_only(True)
        try:
            self._database.drop_connections()
            yield
        finally:
            self._database.set_read_only(False)


class _Forwarder(BaseRequestHandler):
    def handle(self):
        if self.server.is_stopped:
            return
        with suppress(OSError), closing(_connect(*self.server.upstream)) as upstream:
            self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            peers = {self.request: upstream, upstream: self.request}
            while True:
                for source in select.select(list(peers), [], [])[0]:
                    self.server.flowing.wait()
                    if self.server.is_stopped or not (data := source.recv(65536)):
                        return
                    if source is self.request:
                        time.sleep(self.server.round_trip)
                    peers[source].sendall(data)


def _connect(host, port):
    if not host.startswith("/"):
        return socket.create_connection((host, port))
    upstream = socket.socket(socket.AF_UNIX)
    upstream.connect(f"{host}/.s.PGSQL.{port}")
    return upstream
