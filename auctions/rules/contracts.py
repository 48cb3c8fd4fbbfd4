"""What makes two positions the same contract, and how a contract is named in one line."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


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
