"""Verification errors. Their messages name rows and log entries, and never a price."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import InterfaceError, OperationalError

from dmsite.models import AuditEntry


class VerificationError(Exception):
    pass


def check(condition: object, message: str) -> None:
    if not condition:
        raise VerificationError(message)


@contextmanager
def guard_unreadable(what: str) -> Iterator[None]:
    """Report any exception as a damaged row. Its message is dropped, because it might quote a bid."""
    try:
        yield
    except (VerificationError, InterfaceError, OperationalError):
        raise
    except Exception as error:
        raise VerificationError(
            f"{what} cannot be read, so it is damaged or was changed ({type(error).__name__})."
        ) from None


def entry_details(entry: AuditEntry) -> dict[str, Any]:
    return dict(json.loads(entry.details))
