"""A request on a socket of its own, whose last byte goes when the test says."""

import json
import socket
from http.client import HTTPResponse

from tests.stack.processes import TIMEOUT_SECONDS


class RawRequest:
    def __init__(self, port, method, path, headers, body):
        head = {"Host": "127.0.0.1", "Content-Length": len(body)} | headers
        lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {value}" for name, value in head.items()), "", ""]
        self.socket = socket.create_connection(("127.0.0.1", port), 2 * TIMEOUT_SECONDS)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall("\r\n".join(lines).encode() + body[:-1])
        self._last_byte = body[-1:]

    @classmethod
    def submission(cls, port, auction, token, body, **headers):
        body = body if isinstance(body, bytes) else json.dumps({"bids": body}).encode()
        headers |= {"Authorization": f"Bearer {token}"}
        return cls(port, "PUT", f"/api/v1/auctions/{auction}/submission", headers, body)

    def finish(self):
        self.socket.sendall(self._last_byte)
        return self

    def answer(self):
        """The status and the JSON."""
        with self.socket, HTTPResponse(self.socket) as response:
            response.begin()
            return response.status, json.loads(response.read())
