"""Text made comparable, and quoted in messages."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

_LISTED = 6


@lru_cache(maxsize=4096)
def normalize_text(text: str) -> str:
    """In lower case, without accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def words_of(text: str) -> list[str]:
    return [normalize_text(word) for word in re.findall(r"[^\W_]+", text)]


def quoted(texts: Iterable[object]) -> str:
    """“A”, “B” and “C”."""
    return _listed([f"“{str(text)[:80]}”" for text in texts])


def describe_rows(numbers: Sequence[int]) -> str:
    """Row 3, or rows 3, 5 and 8."""
    return f"{'row' if len(numbers) == 1 else 'rows'} {_listed([str(number) for number in numbers])}"


def _listed(items: list[str]) -> str:
    if len(items) > _LISTED:
        items = [*items[: _LISTED - 1], f"{len(items) - _LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
