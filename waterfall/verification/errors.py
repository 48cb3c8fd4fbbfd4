"""Verification errors. Their messages name rows and log entries, and never a price."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import InterfaceError, OperationalError

from dmsite.models import AuditEntry

_found: ContextVar[list[str]] = ContextVar("verification errors")


class VerificationError(Exception):
    """Its message has a line for each error."""


@contextmanager
def collecting_errors() -> Iterator[None]:
    """Raise at the end, with every error that `check` and `guard_unreadable` found inside."""
    errors: list[str] = []
    token = _found.set(errors)
    try:
        yield
    finally:
        _found.reset(token)
    if errors:
        raise VerificationError("\n".join(dict.fromkeys(errors)))


def check(condition: object, message: str) -> bool:
    """Note the error and go on. Returns whether the check passed."""
    if not condition:
        _found.get().append(message)
    return bool(condition)


@contextmanager
def guard_unreadable(what: str) -> Iterator[None]:
    """Note any exception as a damaged row, and go on. Its message is dropped, because it might quote a bid."""
    try:
        yield
    except (InterfaceError, OperationalError):
        raise
    except Exception as error:
        check(False, f"{what} cannot be read, so it is damaged or was changed ({type(error).__name__}).")


def entry_details(entry: AuditEntry) -> dict[str, Any]:
    return dict(json.loads(entry.details))
