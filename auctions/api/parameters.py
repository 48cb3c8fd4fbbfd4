"""Ids and query parameters. Routes take them as text, so that a bad one gets the API's usual refusal."""

from collections.abc import Collection

from django.http import HttpRequest

from auctions.rules.field_reader import printable
from dmsite.errors import FieldError, raise_if_errors, require

_MAX_ID_DIGITS = 18


def is_id(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= _MAX_ID_DIGITS


def read_id(text: str, name: str) -> int:
    require(is_id(text), "This must be an id, such as 17.", name)
    return int(text)


def read_flag(text: str, name: str) -> bool:
    require(text.lower() in ("true", "false", "1", "0"), "This must be true or false.", name)
    return text.lower() in ("true", "1")


def read_limit(text: str, most: int) -> int:
    require(is_id(text) and 1 <= int(text) <= most, f"This must be from 1 to {most:,}.", "limit")
    return int(text)


def allow_only(request: HttpRequest, known: Collection[str]) -> None:
    """For a route that writes, where a misspelt `dry_run` would otherwise import the file."""
    takes = f"This route takes: {', '.join(known) or 'none'}."
    raise_if_errors(
        FieldError(
            "This is given twice." if name in known else f"There is no such parameter. {takes}",
            printable(name),
        )
        for name, values in request.GET.lists()
        if name not in known or len(values) > 1
    )


def next_page(request: HttpRequest, name: str, last_id: int) -> dict[str, str]:
    """The header that leads to the rest of a list [RFC 8288]."""
    query = request.GET.copy()
    query[name] = str(last_id)
    return {"Link": f'<{request.path}?{query.urlencode()}>; rel="next"'}
