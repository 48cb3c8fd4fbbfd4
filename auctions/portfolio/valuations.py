"""A lot's margin and mark, as a manager confirms them."""

from decimal import Decimal
from typing import NamedTuple


class Valuation(NamedTuple):
    margin: Decimal | None
    mark: Decimal | None
    contents: str
    """The digest of the contents that the manager saw."""
