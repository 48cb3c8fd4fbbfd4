"""A list of business holidays, as the environment and the console give it."""

import re
from contextlib import suppress
from datetime import date

from dmsite.errors import FieldError, Refused, require

MAX_HOLIDAYS = 1000


def parse_holidays(text: str, field: str) -> frozenset[date]:
    """ISO dates only, since 01/02/2027 has two meanings."""
    words = re.findall(r"[^\s,;]+", text)
    require(len(words) <= MAX_HOLIDAYS, f"Give at most {MAX_HOLIDAYS:,} dates.", field)
    return frozenset(_parse_date(word, field) for word in words)


def _parse_date(word: str, field: str) -> date:
    if re.fullmatch(r"2\d{3}-\d\d-\d\d", word):
        with suppress(ValueError):
            return date.fromisoformat(word)
    raise Refused(FieldError(f"“{word[:40]}” is not a date such as 2027-12-25.", field))
