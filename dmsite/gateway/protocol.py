"""Uvicorn's HTTP, which also notes when each connection's latest bytes reached this host."""

import asyncio
import socket
import struct
import sys
import time
from contextlib import suppress

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

# Where Linux's `struct tcp_info` has tcpi_last_data_recv, in milliseconds.
_LAST_DATA = struct.Struct("52xI")
# The kernel counts in ticks of up to 10 ms, which could put two requests in the wrong order.
_TICKS_SECONDS = 0.02
_READINGS = 5

Ends = tuple[object, ...]
_received: dict[Ends, float] = {}


def last_received(client: Ends | None, server: Ends | None) -> float:
    """On the monotonic clock."""
    return _received.get((*(client or ()), *(server or ()))) or time.monotonic()


class TimedProtocol(HttpToolsProtocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._socket = transport.get_extra_info("socket")
        ends = [transport.get_extra_info(end) or () for end in ("peername", "sockname")]
        self._ends = (*ends[0][:2], *ends[1][:2])
        super().connection_made(transport)

    def data_received(self, data: bytes) -> None:
        _received[self._ends] = self._reached_host_at()
        super().data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        _received.pop(self._ends, None)
        super().connection_lost(exc)

    def _reached_host_at(self) -> float:
        """A pause between the two readings would make the bytes seem older, so they are then taken again."""
        for _ in range(_READINGS):
            now, unread = time.monotonic(), self._seconds_unread()
            if time.monotonic() - now < _TICKS_SECONDS:
                break
        return now - unread

    def _seconds_unread(self) -> float:
        """Bytes wait in the kernel while this process is busy or stands still, and that is no client's doing."""
        if sys.platform == "linux":
            with suppress(OSError, struct.error):
                info = self._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA.size)
                return max(float(_LAST_DATA.unpack(info)[0]) / 1000 - _TICKS_SECONDS, 0)
        return 0
