"""What makes two positions the same contract, and how a contract is named in one line."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import NamedTuple

_RESERVED = frozenset({
    "contract", "description", "quantity", "currency", "group", "offset_set", "margin", "mark", "hedge",
    "account", "value", "value_currency", "margin_currency", "side", "quantity_type", "dms_row", "dms_where",
})  # fmt: skip
_NUMBER = re.compile(r"-?([0-9]+|[0-9]{1,3}(,[0-9]{3})+)(\.[0-9]+)?")
_DATES = ("%Y-%m-%d", "%Y-%m", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b-%y", "%b %Y", "%b%y", "%d.%m.%Y")


class ContractKey(NamedTuple):
    contract: str
    currency: str
    terms: str


def contract_key(contract: str, currency: str, terms: Mapping[str, str]) -> ContractKey:
    """A contract's identity. The order of the terms, the case of their headings and blank ones do not count."""
    stated = sorted(f"{heading.casefold()}\x1f{text}" for heading, text in terms.items() if text)
    return ContractKey(contract, currency, "\x1e".join(stated))


def contract_label(contract: str, terms: Mapping[str, str]) -> str:
    """For example "BRN (Expiry 2027-03, Strike 70, Put/Call C)"."""
    stated = ", ".join(f"{heading} {text}" for heading, text in terms.items() if text)
    return f"{contract} ({stated})" if stated else contract


def term_headings(all_terms: Iterable[Iterable[str]]) -> list[str]:
    """Every heading once, in the file's order, although each position lacks those that were blank."""
    headings: list[str] = []
    for own in dict.fromkeys(map(tuple, all_terms)):
        at = len(headings)
        for heading in reversed(own):
            if heading in headings:
                at = headings.index(heading)
            else:
                headings.insert(at, heading)
    return headings


def is_reserved_heading(heading: str) -> bool:
    """Whether a download has a column of its own by this name."""
    return heading.casefold().replace(" ", "_") in _RESERVED


def term_order(text: str) -> tuple[int, Decimal | date | str]:
    """A sort key: numbers by size, then dates by time, then other text, and blanks last."""
    if _NUMBER.fullmatch(text):
        return 0, Decimal(text.replace(",", ""))
    for spelling in _DATES if len(text) < 12 else ():
        with suppress(ValueError):
            return 1, datetime.strptime(text, spelling).replace(tzinfo=UTC).date()
    return (2, text.casefold()) if text else (3, "")


def contract_order(
    contract: str, terms: Mapping[str, str], headings: Sequence[str]
) -> tuple[str, list[tuple[int, Decimal | date | str]]]:
    """A sort key that puts a contract's series in the order of their terms."""
    return contract, [term_order(terms.get(heading, "")) for heading in headings]


def net_quantities(rows: Iterable[tuple[str, str, Mapping[str, str], int]]) -> Counter[ContractKey]:
    """Each row is a contract, a currency, terms and a quantity."""
    nets: Counter[ContractKey] = Counter()
    for contract, currency, terms, quantity in rows:
        nets[contract_key(contract, currency, terms)] += quantity
    return nets


def side_of(side: str, quantity: int) -> str:
    """The file's own words, or else the usual ones."""
    return side or ("Long" if quantity > 0 else "Short")


def sign_of_side(side: str) -> int:
    """1 or -1 if the words plainly say long or short, and otherwise 0."""
    words = set(re.findall(r"[a-z]+", side.casefold()))
    return bool(words & {"long", "buy", "bought"}) - bool(words & {"short", "sell", "sold"})
