"""E-mail addresses as people put them in a cell. Needs no settings."""

import re
from typing import NamedTuple

from dmsite.errors import require
from dmsite.mail_addresses import address_error

MAX_NAME_LENGTH, _MAX_ADDRESS_LENGTH = 200, 254
_NAMED = re.compile(r"([^<>@]*)<([^<>]*)>")


class Contact(NamedTuple):
    name: str
    email: str


def read_contact(address: str, name: str = "") -> Contact:
    """`address` may be `Ann Archer <ann@example.com>`. With no name in either, the address stands for it."""
    require(len(address) <= MAX_NAME_LENGTH + _MAX_ADDRESS_LENGTH, "This is too long for one e-mail address.")
    named = _NAMED.fullmatch(address)
    email = (named[2] if named else address).strip().lower().removeprefix("mailto:")
    require(not address_error(email), f"“{address}” is not one e-mail address.")
    name = " ".join((name or (named[1].strip(" \"'") if named else "") or email[:MAX_NAME_LENGTH]).split())
    require(len(name) <= MAX_NAME_LENGTH, f"A name has at most {MAX_NAME_LENGTH} characters.")
    return Contact(name, email)
