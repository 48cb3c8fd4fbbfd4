"""A real SMTP server that keeps what it receives, and can refuse an address or hold a mail up."""

import asyncio
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from tests.stack.processes import free_port


class MailServer:
    def __init__(self):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.received, self.refused = [], set()
        self.refusal = "550 No such mailbox"
        self.holding, self.held = False, 0
        self._controller = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    @contextmanager
    def delaying(self):
        """No mail gets through meanwhile. `held` counts those that have tried."""
        self.holding, self.held = True, 0
        try:
            yield
        finally:
            self.holding = False

    def recipients(self):
        return sorted(message["To"] for message in self.received)

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        if address in self.refused:
            return self.refusal
        self.held += self.holding
        while self.holding:
            await asyncio.sleep(0.02)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"
