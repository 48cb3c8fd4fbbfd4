"""What is owed after a charge, and on which call. Amounts are whole minor units.

A debt's `changes` are what each auction and statement of the ledger charged to it, or (negative) returned.
A call or a payment comes `after` a number of them.
"""

from collections import Counter
from collections.abc import Iterable, Sequence


def unpaid(changes: Sequence[int], payments: Iterable[tuple[int, int]]) -> int:
    """After these (after, amount) payments. A return of more than is owed is repaid in cash, not carried on."""
    paid: Counter[int] = Counter()
    for after, amount in payments:
        paid[after] += amount
    owed = 0
    for count, change in enumerate(changes, 1):
        owed = max(owed + change, 0) - paid[count]
    return owed


def outstanding(owed: int, changes: Sequence[int], calls: Iterable[int]) -> list[int]:
    """What is still owed on each call, given by its `after`. Payments and returns settle the oldest first."""
    amounts, on_earlier_calls = [], 0
    for after in calls:
        charged_since = sum(change for change in changes[after:] if change > 0)
        called = max(owed - charged_since, 0)
        amounts.append(called - on_earlier_calls)
        on_earlier_calls = called
    return amounts
