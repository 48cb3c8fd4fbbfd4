"""E-mail addresses, checked in one way wherever they are entered or used. Plain Python."""

import re

import idna

_LONGEST = 254
_WORD = r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+"
_LABEL = r"[A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?"
_ADDRESS = re.compile(rf"{_WORD}(\.{_WORD})*@{_LABEL}(\.{_LABEL})*")


def to_ascii(address: str) -> str:
    """The address as a mail server takes it. Raises ValueError if there is none."""
    mailbox, _, domain = address.rpartition("@")
    if not domain.isascii():
        # Django and Python follow IDNA 2003, which turns straße.example into strasse.example: another domain.
        domain = idna.encode(domain, uts46=True).decode()
    if len(plain := f"{mailbox}@{domain}") > _LONGEST or not _ADDRESS.fullmatch(plain):
        raise ValueError("this is not an e-mail address")
    return plain


def address_error(address: str) -> str:
    if len(address) > _LONGEST:
        return f"An e-mail address has at most {_LONGEST} characters."
    try:
        domain = to_ascii(address).rpartition("@")[2]
    except ValueError:
        domain = ""
    return "" if "." in domain or domain == "localhost" else f"“{address}” is not an e-mail address."
