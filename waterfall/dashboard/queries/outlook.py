"""Where a default stands, and where it is heading once the rest is sold."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial

from auctions.models import Default
from auctions.portfolio.queries.accounts import account_names
from dmsite import money
from waterfall.dashboard.queries.exposure import Exposure, exposures
from waterfall.ledger import events, store
from waterfall.ledger.payers import PayerAmount, payer_amounts
from waterfall.ledger.queries import payer_names
from waterfall.ledger.standing import DefaultStanding, default_standing
from waterfall.rules import outlook as rules
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.valuation import AccountParts, Part, parts_by_account


@dataclass(frozen=True, slots=True)
class WhatIf:
    times: Decimal = Decimal(0)
    """The rest sells at its value less this many times its margin."""
    member: str = ""
    """The id of another member, which fails before that sale."""
    loss: Decimal = Decimal(0)
    """That member's loss beyond its own margin."""

    def __bool__(self) -> bool:
        return bool(self.times or self.member)


@dataclass(frozen=True, slots=True)
class Layer:
    """The figures of `rules.LayerUse`, as money."""

    key: str
    name: str
    charged: Decimal
    projected: Decimal
    left: Decimal
    elsewhere: Decimal
    runs_out_at: Decimal | None
    price: Decimal | None
    """For all that is unsold, at which the layer runs out. Negative if the buyer is paid."""
    times: Decimal | None
    """How many times its margin that price is below its value."""

    @property
    def kept(self) -> Decimal:
        """What is charged, and would not be returned."""
        return min(self.charged, self.projected)

    @property
    def at_risk(self) -> Decimal:
        return money.difference(self.projected, self.kept)


@dataclass(frozen=True, slots=True)
class PortfolioPart:
    positions: int
    margin: Decimal | None


@dataclass(frozen=True, slots=True)
class AccountOutlook:
    code: str
    name: str
    """For managers and auditors only."""
    ported: PortfolioPart
    sold: PortfolioPart
    left: PortfolioPart
    unsold_value: Decimal
    loss: Decimal
    """With the rest sold."""
    margin: Decimal
    shortfall: Decimal
    """What its own margin would not meet."""


@dataclass(frozen=True, slots=True)
class Projected:
    """One default, after the sale."""

    loss: Decimal
    layer: str
    """The name of the last layer that the loss reaches, or blank."""
    uncovered: Decimal
    surplus: Decimal
    charges: list[PayerAmount]
    """They show how firms bid, so the committee may not see them while anything is unsold."""


@dataclass(frozen=True, slots=True)
class DefaultOutlook:
    standing: DefaultStanding
    """So far: `loss`, `charges`, `uncovered` and the customer accounts."""
    what_if: WhatIf
    has_unsold: bool
    unsold_value: Decimal
    """A price: negative if a buyer must be paid."""
    unsold_margin: Decimal
    unvalued: int
    """How many unsold positions count as worth nothing, for want of a value or an exchange rate."""
    price: Decimal
    """What the rest is taken to sell for."""
    projected: Projected
    second: Projected | None
    """The what-if's other default."""
    layers: list[Layer]
    accounts: list[AccountOutlook]
    """The house account first."""


def default_outlook(
    default: Default, what_if: WhatIf | None = None, ledger: Ledger | None = None
) -> DefaultOutlook:
    """Without a what-if, the rest sells at its latest value. It opens no book and decrypts no result."""
    ledger, what_if = ledger or store.state_for(default), what_if or WhatIf()
    standing, exposure = default_standing(default, ledger), exposures([default])[default.pk]
    name, amount = events.default_id(default), partial(money.from_units, places=ledger.places)
    unsold, names = {} if default.concluded_at else exposure.valuation.unsold, payer_names(default)
    failure = rules.Failure(what_if.member, money.to_units(what_if.loss, ledger.places))
    projection = rules.project(
        ledger,
        name,
        events.today(ledger),
        costs=exposure.costs,
        unsold=unsold,
        times=Fraction(what_if.times),
        failure=failure if failure.member else None,
        draws=not default.concluded_at,
    )
    whole, after = rules.total_unsold(unsold), projection.ledger.defaults

    def projected(state: DefaultState) -> Projected:
        return Projected(
            amount(state.net_loss),
            rules.LAYERS.get(rules.deepest_layer(state.charges), ""),
            amount(state.uncovered),
            amount(state.surplus),
            payer_amounts(state.charges, names, ledger.places),
        )

    return DefaultOutlook(
        standing=standing,
        what_if=what_if,
        has_unsold=bool(unsold),
        unsold_value=amount(whole.value),
        unsold_margin=amount(whole.margin),
        unvalued=exposure.valuation.unvalued if unsold else 0,
        price=amount(projection.price),
        projected=projected(after[name]),
        second=projected(after[rules.SECOND_DEFAULT]) if failure.member else None,
        layers=layers_of(projection, whole, ledger.places),
        accounts=_accounts(exposure, after[name]),
    )


def layers_of(projection: rules.Projection, unsold: rules.Unsold, places: int) -> list[Layer]:
    amount = partial(money.from_units, places=places)
    return [
        Layer(
            use.key,
            rules.LAYERS[use.key],
            amount(use.charged),
            amount(use.projected),
            amount(use.left),
            amount(use.elsewhere),
            None if use.runs_out_at is None else amount(use.runs_out_at),
            None if use.discount is None else amount(unsold.value - use.discount),
            None
            if use.discount is None or not unsold.margin
            else money.pro_rata(use.discount, 1, unsold.margin, 2),
        )
        for use in projection.layers
    ]


def _accounts(exposure: Exposure, after: DefaultState) -> list[AccountOutlook]:
    currency = exposure.default.currency
    amount = partial(events.from_units, currency=currency)
    parts = parts_by_account(exposure.rows, exposure.rates, currency)
    nothing = AccountParts(Part(0, 0), Part(0, 0), Part(0, 0))
    balances = rules.account_balances(after)

    def part(each: Part) -> PortfolioPart:
        return PortfolioPart(each.positions, None if each.margin is None else amount(each.margin))

    return [
        AccountOutlook(
            code,
            name,
            part(held.ported),
            part(held.sold),
            part(held.left),
            amount(exposure.valuation.unsold.get(code, rules.Unsold(0, 0)).value),
            amount(balance.loss),
            amount(balance.margin),
            amount(balance.shortfall),
        )
        for code, name in account_names(exposure.default).items()
        if (balance := balances.get(code)) is not None
        for held in [parts.get(code, nothing)]
    ]
