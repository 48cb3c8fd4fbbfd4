"""The notices of a statement."""

from auctions.notices.kinds import Message, NoticeKind
from dmsite import money
from members.models import User
from waterfall.statements.figures import Change, StatementFigures


def change_text(change: Change, currency: str) -> str:
    resource, figure = change.resource_label.lower(), money.format_money(change.amount.copy_abs(), currency)
    if change.amount > 0:
        text = f"{figure} more is charged to your {resource}."
    else:
        text = f"{figure} is returned to your {resource}." if change.amount else ""
    if change.paid_out:
        text += f" {money.format_money(change.paid_out, currency)} is repaid in cash, as it is more than you had to replenish."
    return f"{text} The default has now taken {money.format_money(change.after, currency)} from your {resource}.".strip()


def to_firm(figures: StatementFigures, number: int, payer: str) -> Message:
    currency = figures.default.currency
    return NoticeKind.STATEMENT.message(
        f"{figures.default}: statement {number}.",
        *(change_text(change, currency) for change in figures.changes_of(payer)),
    )


def to_committee(figures: StatementFigures, number: int) -> Message:
    currency = figures.default.currency
    return NoticeKind.STATEMENT_RELEASED.message(
        f"{figures.default}: statement {number} brings the loss to {money.format_money(figures.loss, currency)}, "
        f"of which {money.format_money(figures.uncovered, currency)} is not covered by any resource."
    )


def conclusion_proposed(proposer: User) -> Message:
    return NoticeKind.CONCLUSION_PROPOSED.message(
        f"{proposer.name} has proposed to conclude the default. Another manager must approve that."
    )
