"""Rows that look the same to a bidder, but differ in a private column and so may be different contracts."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

# A heading is harmless only if it has nothing but these words. Any other costs a manager one look.
_HARMLESS = frozenset({
    "account", "acct", "acc", "origin", "client", "customer", "segregation",
    "mtm", "npv", "pv", "pnl", "pl", "valuation", "margin", "im", "vm", "mark", "settlement", "settle",
    "market", "cs01", "dv01", "pv01", "ir01", "jtd", "delta", "gamma", "vega", "theta",
})  # fmt: skip
_NEUTRAL = frozenset({
    "id", "no", "number", "name", "code", "type", "house", "initial", "variation", "price", "value", "to",
    "total", "net", "clean", "dirty", "unrealised", "unrealized",
})  # fmt: skip
# On their own these can be terms: a settlement type is cash or physical, and a market is an exchange.
_NEED_A_FIGURE = frozenset({"settlement", "settle", "market"})


@dataclass(frozen=True, slots=True)
class Lookalikes:
    """The rows of one contract, as a bidder sees it."""

    label: str
    count: int
    differences: dict[str, list[str]]
    """Each private column in which they differ, with its texts."""


def lookalikes_in(label: str, private: Iterable[Mapping[str, str]]) -> Lookalikes | None:
    """`private` has each row's private columns."""
    rows = list(private)
    headings = sorted({heading for row in rows for heading in row if not is_account_or_valuation(heading)})
    texts = {heading: sorted({row.get(heading, "") for row in rows}) for heading in headings}
    differences = {heading: found for heading, found in texts.items() if len(found) > 1}
    return Lookalikes(label, len(rows), differences) if differences else None


def lookalikes_digest(found: Iterable[Lookalikes]) -> str:
    """Blank if there are none. Splitting a row does not change it."""
    content = sorted(ascii((one.label, one.differences)) for one in found)
    return hashlib.sha256(ascii(content).encode()).hexdigest() if content else ""


@lru_cache(maxsize=1024)
def is_account_or_valuation(heading: str) -> bool:
    """Whose a position is, or what it is worth, does not make it another contract."""
    without_currency = re.sub(r"[(\[][A-Z]{3}[)\]]|\b(USD|EUR|GBP|JPY|CHF)\b", "", heading.replace("&", ""))
    words = set(re.findall(r"[^\W_]+", without_currency.casefold()))
    if words & _NEED_A_FIGURE and not words & {"price", "value", "mark"}:
        return False
    return bool(words & _HARMLESS) and words <= _HARMLESS | _NEUTRAL
