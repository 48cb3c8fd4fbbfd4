"""Figures that occur nowhere by chance, and a search for them through whatever they may be wrapped in."""

import base64
import binascii
import io
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from random import Random
from zipfile import ZipFile

from pypdf import PdfReader

_PDF, _ZIP = b"%PDF-1", b"PK\x03\x04"
_HEX = re.compile(rb"[0-9a-f]{32,}")
_BASE64 = re.compile(rb"[\w+/-]{24,}")
_FIGURE = re.compile(rb"\d[\d,.]{6,}")


@dataclass(frozen=True)
class Secret:
    """A bid's size and an amount, which the product may take as its cash or as its price."""

    size: Decimal
    amount: Decimal

    @classmethod
    def named(cls, name):
        # No size can be taken for the seconds of a time, and every amount has nine digits.
        dice = Random(name)
        size, cents = dice.randrange(61_000, 99_000) * 10 + 7, dice.randrange(2 * 10**10, 6 * 10**10)
        return cls(Decimal(size).scaleb(-4), Decimal(cents).scaleb(-2))

    @cached_property
    def pattern(self):
        amounts = (self.amount, self.amount * self.size / 100, self.amount / self.size * 100)
        sizes = (rf"(?<!\d){re.escape(str(size))}" for size in (self.size, self.size / 100, self.size + 100))
        return "|".join([*(f"{int(amount):,}".replace(",", ",?") for amount in amounts), *sizes])


def find_secrets(content, secrets):
    """The names of those secrets that are in it."""
    figures = b" ".join(
        {figure for text in decoded_contents(content) for figure in _FIGURE.findall(text)}
    ).decode()
    return {name for name, secret in secrets.items() if figures and re.search(secret.pattern, figures)}


def decoded_contents(content, depth=2):
    """The content, and all that it holds as a PDF or a ZIP, or in hex, Base64 or zlib."""
    content = content if isinstance(content, bytes) else str(content).encode()
    if content.startswith(_PDF):
        yield from (page.extract_text().encode() for page in PdfReader(io.BytesIO(content)).pages)
    elif content.startswith(_ZIP):
        with ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from decoded_contents(archive.read(name), depth)
    else:
        # Among millions of hex digits, any nine may occur by chance.
        yield (plain := _HEX.sub(b" ", content))
        if depth:
            inner = [binascii.unhexlify(run[: len(run) & ~1]) for run in set(_HEX.findall(content))]
            inner += map(_decoded, set(_BASE64.findall(plain)))
            files = [each for each in inner if each.startswith((_PDF, _ZIP))]
            for each in [*files, b"\n".join(set(inner) - set(files))]:
                yield from decoded_contents(each, depth - 1)


def _decoded(run):
    decoded = b""
    with suppress(binascii.Error, zlib.error):
        decoded = base64.urlsafe_b64decode(run + b"==")
        decoded = zlib.decompress(decoded)
    return decoded
