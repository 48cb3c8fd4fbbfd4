"""A position as it is read from a file, and as `dms check positions` prints it."""

from typing import Required, TypedDict


class PositionRow(TypedDict, total=False):
    """Numbers are decimal strings. What is empty or false is left out."""

    contract: Required[str]
    description: str
    quantity: Required[str]
    currency: Required[str]
    group: str
    offset_set: str
    margin: str
    mark: str
    hedge: bool
    account: str
    terms: dict[str, str]
    side: str
    notional: bool
    value: str
    value_currency: str
    margin_currency: str
    lot: str
