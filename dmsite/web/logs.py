"""Logs are JSON lines that cannot hold a price or a secret link.

A line has the message's fixed words, without its arguments; a request's route, without its address; and an
exception's type and frames, without its text. To add to one, pass `extra={"facts": {...}}`.
"""

import json
import logging
import re
import time
import traceback
from collections.abc import Iterator
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponse

from dmsite.web.middleware import Handler

log = logging.getLogger(__name__)
# Libraries put what they were given after a colon, in quotes or in brackets, or as a path.
_VARIABLE_PART = re.compile(r"""[:'"(\[{/\n].*""", re.DOTALL)
_PLACEHOLDER = re.compile(r"%(\(\w+\))?[-.\d]*[a-z]")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": _message(record),
        }
        if isinstance(request := getattr(record, "request", None), HttpRequest):
            line |= _request_fields(request)
        line |= getattr(record, "facts", {})
        if record.exc_info and record.exc_info[1]:
            line["exceptions"] = list(_exception_chain(record.exc_info[1]))
        return json.dumps(line, default=lambda value: type(value).__name__)


class ErrorsOnlyFilter(logging.Filter):
    """Django logs each refused request too, which `log_requests` has covered."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.ERROR or not record.exc_info:
            return False
        record.msg, record.args = "A request failed", ()
        return True


def _message(record: logging.LogRecord) -> str:
    words = _redact_message(record.msg)
    if any(map(str.isalpha, words)):
        return words
    return f"Withheld, as it has no fixed words. See {record.funcName} in {record.filename}, line {record.lineno}"


def _redact_message(message: object) -> str:
    if not isinstance(message, str):
        return type(message).__name__
    return _VARIABLE_PART.sub("", _PLACEHOLDER.sub("_", message)).strip()


def _request_fields(request: HttpRequest) -> dict[str, object]:
    match = request.resolver_match
    return {"method": request.method, "route": match.route if match else None}


def _exception_chain(error: BaseException | None) -> Iterator[dict[str, object]]:
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        frames = [
            f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
        ]
        code = getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorname", None)
        yield {"type": f"{type(error).__module__}.{type(error).__name__}", "code": code, "frames": frames}
        error = error.__cause__ or error.__context__


def log_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = get_response(request)
        facts = {"status": response.status_code, "ms": round((time.monotonic() - started) * 1000)}
        log.info("Request", extra={"request": request, "facts": facts})
        return response

    return middleware
