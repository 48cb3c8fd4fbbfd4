"""A whole request in memory, as Django's WSGI handler takes it, and its answer. No body reaches the disk."""

import io
import sys
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from csp.middleware import CSPMiddleware
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse, parse_cookie
from django.middleware.csrf import CsrfViewMiddleware
from django.middleware.security import SecurityMiddleware

from dmsite.db import pool
from dmsite.gateway.arrivals import ENVIRON_KEY, Arrival
from dmsite.web import metrics

Message = Mapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
_MAX_SECRET_LENGTH = 200


@dataclass(frozen=True, slots=True)
class Credential:
    """An API token or a session's key, as it was sent. It may be worthless."""

    is_token: bool
    secret: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Answer:
    status: int
    headers: list[tuple[str, str]]
    body: bytes = b""

    @classmethod
    def of(cls, response: HttpResponse) -> "Answer":
        cookies = [("Set-Cookie", each.OutputString()) for each in response.cookies.values()]
        return cls(response.status_code, [*response.items(), *cookies], response.content)

    async def send(self, send: Send) -> None:
        headers = [(name.encode("latin-1"), value.strip().encode("latin-1")) for name, value in self.headers]
        await send({"type": "http.response.start", "status": self.status, "headers": headers})
        await send({"type": "http.response.body", "body": self.body})


class Request:
    def __init__(self, scope: Message) -> None:
        self.scope = scope
        self.method: str = scope["method"]
        self.path: str = scope["path"]
        self.body = b""
        self.arrival = Arrival()
        self.visit = metrics.Visit()
        self.will_retry = False
        self.headers: dict[str, str] = {}
        for raw_name, raw_value in scope["headers"]:
            name, value = raw_name.decode("latin-1"), raw_value.decode("latin-1")
            if name in self.headers:
                value = self.headers[name] + ("; " if name == "cookie" else ",") + value
            # In the environment, X_Forwarded_For would pass for X-Forwarded-For.
            if "_" not in name:
                self.headers[name] = value
        self.credential = self._credential()

    def _credential(self) -> Credential | None:
        if is_token := self.path.startswith("/api/"):
            secret = self.headers.get("authorization", "").partition(" ")[2].strip()
        else:
            secret = parse_cookie(self.headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME, "")
        is_plausible = 0 < len(secret) <= _MAX_SECRET_LENGTH and secret.isprintable()
        return Credential(is_token, secret) if is_plausible else None

    def environ(self) -> dict[str, Any]:
        host, port = self.scope.get("server") or ("localhost", 80)
        environ = {f"HTTP_{name.upper().replace('-', '_')}": value for name, value in self.headers.items()}
        return environ | {
            "REQUEST_METHOD": self.method,
            "SCRIPT_NAME": "",
            "PATH_INFO": self.path.encode().decode("latin-1"),
            "QUERY_STRING": self.scope["query_string"].decode("latin-1"),
            "CONTENT_TYPE": self.headers.get("content-type", ""),
            "CONTENT_LENGTH": str(len(self.body)),
            "SERVER_NAME": host,
            "SERVER_PORT": str(port),
            "SERVER_PROTOCOL": f"HTTP/{self.scope['http_version']}",
            "REMOTE_ADDR": (self.scope.get("client") or [""])[0],
            "wsgi.version": (1, 0),
            "wsgi.url_scheme": self.scope["scheme"],
            "wsgi.input": io.BytesIO(self.body),
            "wsgi.errors": sys.stderr,
            ENVIRON_KEY: self.arrival,
            metrics.ENVIRON_KEY: self.visit,
            pool.WILL_RETRY_KEY: self.will_retry,
        }

    def answer_by_site(self, site: WSGIHandler) -> Answer:
        """The whole answer is made here, so that a slow reader holds no thread and no connection."""
        started: list[Any] = []
        response = site(self.environ(), lambda *status_and_headers: started.extend(status_and_headers))  # type: ignore[arg-type]
        try:
            return Answer(int(started[0][:3]), started[1], b"".join(response))
        finally:
            response.close()

    def answer_by_view(self, view: Callable[[WSGIRequest], HttpResponse]) -> Answer:
        """With only the middleware that an error page needs, which uses no database."""
        handler: Any = view
        for middleware in (CsrfViewMiddleware, CSPMiddleware, SecurityMiddleware):
            handler = middleware(handler)
        return Answer.of(handler(WSGIRequest(self.environ())))
