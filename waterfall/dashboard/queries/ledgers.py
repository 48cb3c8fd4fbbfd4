"""Each currency's waterfall and running defaults, in a number of queries that does not grow with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial

from auctions.models import Auction, AuctionState, Default
from dmsite import money
from members.models import FirmKind
from members.register.queries import active_firms
from waterfall.dashboard.queries.exposure import Exposure, exposures
from waterfall.dashboard.queries.outlook import Layer, layers_of
from waterfall.ledger import events, store
from waterfall.replenishment.queries import Debt, debts, real_currencies
from waterfall.rules import outlook as rules
from waterfall.rules.ledger.events import Resource
from waterfall.rules.ledger.state import Ledger


@dataclass(frozen=True, slots=True)
class Stage:
    text: str
    tone: str = "info"


@dataclass(frozen=True, slots=True)
class RunningDefault:
    """Where it is heading is worked out for it alone, as on its own page."""

    default: Default
    stages: list[Stage]
    loss: Decimal
    projected_loss: Decimal
    layer: str
    uncovered: Decimal
    unvalued: int
    layers: list[Layer]


@dataclass(frozen=True, slots=True)
class SharedLayer:
    key: str
    name: str
    used: Decimal
    """Taken, and neither put back nor called."""
    due: Decimal
    """Taken, and called to be replenished."""
    at_risk: Decimal
    left: Decimal


@dataclass(frozen=True, slots=True)
class LedgerBalances:
    """What a real ledger holds, with no position read."""

    currency: str
    state: Ledger
    debts: list[Debt]

    @property
    def to_replenish(self) -> Decimal:
        return money.total(debt.owed for debt in self.debts if debt.kind != "assessment")

    @property
    def overdue(self) -> Decimal:
        return money.total(debt.overdue for debt in self.debts)

    @property
    def uncalled(self) -> Decimal:
        return money.total(debt.uncalled for debt in self.debts)


@dataclass(frozen=True, slots=True)
class LedgerOverview:
    """Its figures for what is at risk, left and uncovered take all the running defaults together."""

    currency: str
    running: list[RunningDefault]
    layers: list[SharedLayer]
    uncovered: Decimal
    to_replenish: Decimal

    @property
    def used(self) -> Decimal:
        return money.total(amount for layer in self.layers for amount in (layer.used, layer.due))

    @property
    def at_risk(self) -> Decimal:
        return money.total(layer.at_risk for layer in self.layers)

    @property
    def left(self) -> Decimal:
        return money.total(layer.left for layer in self.layers)


def ledger_balances(running: Sequence[Default]) -> list[LedgerBalances]:
    """The currencies of these real defaults come first. Prefetch their `accounts`."""
    registered = active_firms().filter(kind=FirmKind.MEMBER).order_by().values_list("currency", flat=True)
    others, found = sorted({*real_currencies(), *registered.distinct()}), []
    for currency in dict.fromkeys([*(each.currency for each in running), *others]):
        loaded = store.load(store.real_ledger(currency))
        for default in running:
            if default.currency == currency:
                loaded.take(events.figures_change(loaded.state, default))
        found.append(LedgerBalances(currency, loaded.state, debts(loaded.state)))
    return found


def ledger_overviews(
    ledgers: Sequence[LedgerBalances], running: Sequence[Default], now: datetime
) -> list[LedgerOverview]:
    exposed = exposures(running).values()
    auctions = list(Auction.objects.filter(default__in=running, ended_at=None))
    return [
        _overview(
            ledger, [each for each in exposed if each.default.currency == ledger.currency], auctions, now
        )
        for ledger in ledgers
    ]


def _overview(
    ledger: LedgerBalances, exposed: Sequence[Exposure], auctions: Sequence[Auction], now: datetime
) -> LedgerOverview:
    currency, state = ledger.currency, ledger.state
    amount = partial(events.from_units, currency=currency)
    together, day = state.copy(), events.today(state)
    names = [events.default_id(each.default) for each in exposed]
    for name, each in zip(names, exposed, strict=True):
        rules.charge(together, name, day, [*each.costs, *rules.sale_costs(each.valuation.unsold, 0)])
    called = rules.by_layer(
        {
            Resource(debt.key.payer, debt.key.resource): sum(
                events.to_units(due.amount, currency) for due in debt.due
            )
            for debt in ledger.debts
            if debt.kind != "assessment"
        }
    )
    return LedgerOverview(
        currency=currency,
        running=[_running(state, each, _stages(each, auctions, now)) for each in exposed],
        layers=[
            SharedLayer(
                layer.key,
                rules.LAYERS[layer.key],
                *map(amount, (layer.used, layer.due, layer.at_risk, layer.left)),
            )
            for layer in rules.shared_layers(state, together, names, called)
        ],
        uncovered=money.total(amount(together.defaults[name].uncovered) for name in names),
        to_replenish=ledger.to_replenish,
    )


def _running(state: Ledger, exposure: Exposure, stages: list[Stage]) -> RunningDefault:
    name, amount = events.default_id(exposure.default), partial(money.from_units, places=state.places)
    valuation = exposure.valuation
    projection = rules.project(
        state, name, events.today(state), costs=exposure.costs, unsold=valuation.unsold
    )
    after = projection.ledger.defaults[name]
    return RunningDefault(
        default=exposure.default,
        stages=stages,
        loss=amount(state.defaults[name].net_loss_with(exposure.costs)),
        projected_loss=amount(after.net_loss),
        layer=rules.LAYERS.get(rules.deepest_layer(after.charges), ""),
        uncovered=amount(after.uncovered),
        unvalued=valuation.unvalued,
        layers=layers_of(projection, rules.total_unsold(valuation.unsold), state.places),
    )


def _stages(exposure: Exposure, auctions: Sequence[Auction], now: datetime) -> list[Stage]:
    if own := [_auction_stage(each, now) for each in auctions if each.default_id == exposure.default.pk]:
        return own
    if not (exposure.rows or exposure.lots):
        return [Stage("Declared")]
    return [Stage("Positions to sell" if exposure.valuation.unsold else "All sold")]


def _auction_stage(auction: Auction, now: datetime) -> Stage:
    state = auction.state_at(now)
    if auction.is_held_at(now):
        return Stage(f"Auction {auction.number} held", "bad")
    is_proposed = state == AuctionState.CLOSED and auction.proposed_at
    return Stage(f"Auction {auction.number} {'proposed' if is_proposed else state.value}", state.value)
