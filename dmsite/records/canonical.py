"""One spelling of a JSON value, so that equal values have equal digests."""

import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import UUID

from dmsite import money


def format_utc(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def _encode_value(value: object) -> str:
    match value:
        case Decimal():
            return money.format_plain(value)
        case datetime():
            return format_utc(value)
        case date() | UUID():
            return str(value)
    raise TypeError(f"{type(value).__name__} has no canonical form")


_encoder = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=_encode_value)


def dumps(value: object) -> str:
    """ASCII JSON with sorted keys and no spaces."""
    return _encoder.encode(value)


def digest(value: object) -> str:
    return hashlib.sha256(dumps(value).encode()).hexdigest()
