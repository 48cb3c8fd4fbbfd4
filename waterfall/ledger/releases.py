"""Between a closed auction and the ledger: what its case may draw on, and the event that releases it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from auctions.case import with_resources
from auctions.models import Auction, Cost
from auctions.portfolio.queries.accounts import weights_by_lot
from auctions.rules.case_format import CaseData
from dmsite import money
from dmsite.conf.limits import DIGITS
from waterfall.ledger import events, store
from waterfall.ledger.effects import LedgerEffect, effect_on
from waterfall.rules.ledger import events as rules
from waterfall.rules.ledger.auctions import summarize_auction
from waterfall.rules.ledger.defaults import DefaultState

LotWeights = Mapping[str, Mapping[str, Decimal]]


def release_event(
    auction: Auction,
    case: CaseData,
    *,
    day: date,
    costs: Sequence[rules.Cost] = (),
    weights: LotWeights | None = None,
) -> rules.Release:
    sizes = events.resource_sizes(auction)
    return summarize_auction(
        case,
        day=day,
        auction=events.auction_id(auction),
        default=events.default_id(auction.default),
        costs=costs,
        weights={
            lot: {account: money.to_units(weight, DIGITS) for account, weight in by_account.items()}
            for lot, by_account in (weights or {}).items()
        },
        follows=_follows(auction),
        deposits={each.payer: size for each, size in sizes.items() if each.name == "deposit"},
    )


def _follows(auction: Auction) -> str:
    """The released auction whose deposits it shares. The ledger does not know an abandoned one."""
    earlier = auction.follows
    while earlier and not earlier.results.exists():
        earlier = earlier.follows
    return events.auction_id(earlier) if earlier else ""


@dataclass(frozen=True, slots=True)
class PendingRelease:
    """The ledger as a closed auction finds it."""

    auction: Auction
    ledger: store.LoadedLedger
    costs: list[Cost]
    weights: LotWeights

    @property
    def standing(self) -> DefaultState:
        return self.ledger.state.defaults[events.default_id(self.auction.default)]

    def with_resources(self, case: CaseData) -> CaseData:
        """The case with what is available to it, and with the members that boycotted an earlier auction."""
        sizes, standing = events.resource_sizes(self.auction), self.standing
        available = self.ledger.state.available(standing.id, sizes, auction=_follows(self.auction))
        return with_resources(
            case,
            sizes={each: self._amount(units) for each, units in sizes.items()},
            available={each: self._amount(units) for each, units in available.items()},
            in_breach=standing.boycotters,
        ) | {"other_losses": self._other_losses(borne_by_customers=0)}

    def with_accounts(self, case: CaseData) -> CaseData:
        """The decided case, less what customers' margins meet. That depends on the prices, so it comes last."""
        if not self.standing.customer_accounts:
            return case
        borne = self.standing.borne_by_customers(self.event(case).costs)
        return case | {"other_losses": self._other_losses(borne_by_customers=borne)}

    def event(self, case: CaseData) -> rules.Release:
        day = events.today(self.ledger.state)
        return release_event(self.auction, case, day=day, costs=self.cost_events, weights=self.weights)

    def effect(self, case: CaseData) -> LedgerEffect | None:
        """None where it could add nothing to the case's result, which saves clearing the lots again."""
        standing = self.standing
        if standing.charged or standing.net_loss or standing.customer_accounts:
            return effect_on(self.ledger.state, self.event(case))
        return None

    @property
    def cost_events(self) -> list[rules.Cost]:
        return events.cost_events(self.costs, self.ledger.row.currency)

    def _other_losses(self, *, borne_by_customers: int) -> str:
        """Such that the case's loss is the difference between the default's net loss and its charges."""
        brought_forward = self.standing.net_loss - self.standing.charged
        units = sum(cost.amount for cost in self.cost_events) + brought_forward - borne_by_customers
        return money.format_plain(self._amount(units))

    def _amount(self, units: int) -> Decimal:
        return events.from_units(units, self.ledger.row.currency)


def pending_release(auction: Auction) -> PendingRelease:
    ledger = store.load_for(auction.default)
    pending = PendingRelease(auction, ledger, list(events.costs_for_auction(auction)), {})
    if not pending.standing.customer_accounts:
        return pending
    lots = list(auction.lots.all())
    weights = weights_by_lot(auction.default_id, lots)
    return replace(pending, weights={lot.code: weights[lot.pk] for lot in lots})
