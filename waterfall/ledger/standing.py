"""Where a default stands: its loss, who has paid it, what is uncovered and what is left over."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from auctions.models import Cost, Default
from dmsite import money
from waterfall.ledger import events, store
from waterfall.ledger.payers import PayerAmount, payer_amounts
from waterfall.ledger.queries import payer_names
from waterfall.rules.ledger.events import Statement
from waterfall.rules.ledger.state import Ledger


@dataclass(frozen=True, slots=True)
class AccountStanding:
    code: str
    name: str
    """For managers and auditors only."""
    is_ported: bool
    margin: Decimal
    loss: Decimal
    shortfall: Decimal
    surplus: Decimal


@dataclass(frozen=True, slots=True)
class DefaultStanding:
    """The loss, the accounts, `uncovered` and `surplus` count the costs that are not charged yet."""

    default: Default
    loss: Decimal
    """The net loss. Negative for a gain."""
    uncharged: Decimal
    """The sum of the costs and gains that no release or statement has included."""
    has_uncharged: bool
    charged: Decimal
    charges: list[PayerAmount]
    uncovered: Decimal
    """What no resource that is available can meet."""
    can_be_drawn: Decimal
    """What a statement would add to the charges now. Negative if it would return."""
    surplus: Decimal
    """The estate's."""
    accounts: list[AccountStanding]
    overdrawn: list[PayerAmount]
    """Taken although it was not available, as when figures from before the ledger charged a fund twice."""
    overcharged: Decimal
    """Charges above the loss, as when those figures did not return a gain."""

    @property
    def needs_correction(self) -> bool:
        return bool(self.overdrawn or self.overcharged)

    @property
    def is_unsettled(self) -> bool:
        """Whether a statement is due."""
        return self.has_uncharged or self.needs_correction or bool(self.can_be_drawn)


def default_standing(
    default: Default, ledger: Ledger | None = None, *, costs: Sequence[Cost] | None = None
) -> DefaultStanding:
    """`costs` are those that the ledger does not have. By default they are all that are not charged yet."""
    ledger = ledger or store.state_for(default)
    name, amount = events.default_id(default), partial(money.from_units, places=ledger.places)
    costs = list(events.uncharged_costs(default)) if costs is None else costs
    now, what_if = ledger.defaults[name], ledger.copy()
    next_statement = Statement(
        date=ledger.latest_date,
        id="next statement",
        default=name,
        costs=events.cost_events(costs, default.currency),
    )
    what_if.apply(next_statement)
    then, names = what_if.defaults[name], payer_names(default)
    # A concluded default draws no more, so all that it has not charged stays uncovered.
    charged_then = min(now.charged, then.charged) if default.concluded_at else then.charged
    return DefaultStanding(
        default=default,
        loss=amount(then.net_loss),
        uncharged=money.total(cost.amount for cost in costs),
        has_uncharged=bool(costs),
        charged=amount(now.charged),
        charges=payer_amounts(now.charges, names, ledger.places),
        uncovered=amount(max(then.net_loss - charged_then, 0)),
        can_be_drawn=amount(charged_then - now.charged),
        surplus=amount(then.surplus),
        accounts=[
            AccountStanding(
                account.code,
                account.name,
                bool(account.ported_at),
                *map(amount, (balance.margin, balance.loss, balance.shortfall, balance.surplus)),
            )
            for account in default.accounts.all()
            if (balance := then.accounts.get(account.code)) is not None
        ],
        overdrawn=payer_amounts(now.overdrawn, names, ledger.places),
        overcharged=amount(now.overcharged),
    )
