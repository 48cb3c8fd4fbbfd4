"""The notices of calls and payments."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from auctions.notices.kinds import Message, NoticeKind
from dmsite import money
from waterfall.replenishment.queries import Debt


def called(debts: Sequence[Debt], due_on: date) -> Message:
    """For one payer."""
    return NoticeKind.PAYMENT_CALLED.message(
        f"{debts[0].name} is called on to pay the following by the end of {due_on.day} {due_on:%B %Y}.",
        *(f"{each.label}: {money.format_money(each.uncalled, each.currency)}." for each in debts),
        "Earlier calls keep their own dates." if any(each.due for each in debts) else "",
    )


def paid(debt: Debt, amount: Decimal, reference: str) -> Message:
    left = money.difference(debt.owed, amount)
    return NoticeKind.PAYMENT_RECORDED.message(
        f"{debt.label}: your payment of {money.format_money(amount, debt.currency)} is recorded, with the "
        f"reference {reference}.",
        f"{money.format_money(left, debt.currency)} is still owed on it."
        if left
        else "Nothing more is owed on it.",
    )
