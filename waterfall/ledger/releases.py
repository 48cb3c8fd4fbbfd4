"""Between a closed auction and the ledger: what its case may draw on, and the event that releases it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from auctions.models import Auction, Cost
from auctions.portfolio.queries.accounts import weights_by_lot
from auctions.rules.case_format import CaseCustomer, CaseData, CaseMember
from auctions.rules.case_reader import read_draft
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from dmsite.conf.limits import DIGITS
from dmsite.records import canonical
from members.models import User
from waterfall.ledger import events, store
from waterfall.ledger.effects import LedgerEffect, effect_on
from waterfall.models import Result
from waterfall.rules.ledger import events as rules
from waterfall.rules.ledger.auctions import sizes_in, summarize_auction
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.events import Resource
from waterfall.rules.ledger.writer import write_event

LotWeights = Mapping[str, Mapping[str, Decimal]]


def release_event(
    auction: Auction,
    case: CaseData,
    *,
    day: date,
    costs: Sequence[rules.Cost] = (),
    weights: LotWeights | None = None,
    sizes: Mapping[Resource, int] | None = None,
) -> rules.Release:
    sizes = events.resource_sizes(auction) if sizes is None else sizes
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


@dataclass(frozen=True)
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
        sizes, standing = sizes_in(read_draft(case | {"bids": []})), self.standing
        available = self.ledger.state.available(standing.id, sizes, auction=_follows(self.auction))
        in_breach = standing.boycotters

        def left(payer: str, name: str) -> str:
            return self._plain(available[Resource(payer, name)])

        def used(payer: str, name: str) -> int:
            return sizes[Resource(payer, name)] - available[Resource(payer, name)]

        # Zeros are left out, as `build_case` leaves them out.
        def member(row: CaseMember) -> CaseMember:
            row = row.copy()
            row.pop("fund_used", None)
            row.pop("assessment_used", None)
            if units := used(row["id"], "fund"):
                row["fund_used"] = self._plain(units)
            if units := used(row["id"], "assessment"):
                row["assessment_used"] = self._plain(units)
            return row | {"in_breach": True} if row["id"] in in_breach else row

        def customer(row: CaseCustomer) -> CaseCustomer:
            row = row.copy()
            row.pop("deposit", None)
            units = available[Resource(row["id"], "deposit")]
            return row | {"deposit": self._plain(units)} if units else row

        return case | {
            "resources": {
                "defaulter_margin": left(DEFAULTER, "margin"),
                "defaulter_fund": left(DEFAULTER, "fund"),
                "house_initial": left(HOUSE, "initial"),
                "house_insurance": left(HOUSE, "insurance"),
                "house_fund": left(HOUSE, "fund"),
            },
            "other_losses": self._other_losses(borne_by_customers=0),
            "members": [member(row) for row in case["members"]],
            "direct_customers": [customer(row) for row in case["direct_customers"]],
        }

    def with_accounts(self, case: CaseData) -> CaseData:
        """The decided case, less what customers' margins meet. That depends on the prices, so it comes last."""
        if not self.standing.customer_accounts:
            return case
        borne = self.standing.borne_by_customers(self.event(case).costs)
        return case | {"other_losses": self._other_losses(borne_by_customers=borne)}

    def event(self, case: CaseData) -> rules.Release:
        day = events.today(self.ledger.state)
        return release_event(
            self.auction, case, day=day, costs=self.cost_events, weights=self.weights, sizes=self._sizes
        )

    @cached_property
    def _sizes(self) -> dict[Resource, int]:
        return events.resource_sizes(self.auction)

    @property
    def adds_to_result(self) -> bool:
        standing = self.standing
        return bool(standing.charged or standing.net_loss or standing.customer_accounts)

    def effect(self, case: CaseData) -> LedgerEffect | None:
        """None where it could add nothing to the case's result, which saves clearing the lots again."""
        return effect_on(self.ledger.state, self.event(case)) if self.adds_to_result else None

    def sources(self) -> list[object]:
        """All that its figures depend on. Entries are only ever added, so their number stands for them."""
        return [
            len(self.ledger.postings),
            [write_event(event, self.ledger.row.currency) for event in self.ledger.unposted],
            [(cost.pk, cost.amount, cost.account_id) for cost in self.costs],
            self.weights,
        ]

    def digest(self, case: CaseData) -> str:
        """Of what a release would do beyond the case's result. Empty if that is nothing."""
        effect = self.effect(case)
        if effect is None or not (effect.returns or self.weights):
            return ""
        return canonical.digest([sorted(effect.returns.items()), self.weights])

    def post(self, row: Result, case: CaseData, *, by: User) -> store.Posted:
        """The entry keeps what an export needs besides the case."""
        return store.post_to(
            self.ledger,
            self.event(case),
            by=by,
            default=self.auction.default,
            costs=self.costs,
            result=row,
            source={"costs": len(self.costs), "weights": self.weights},
        )

    @property
    def cost_events(self) -> list[rules.Cost]:
        return events.cost_events(self.costs, self.ledger.row.currency)

    def _other_losses(self, *, borne_by_customers: int) -> str:
        """Such that the case's loss is the difference between the default's net loss and its charges."""
        return self._plain(self.standing.other_losses(self.cost_events, borne_by_customers))

    def _plain(self, units: int) -> str:
        return money.format_plain(events.from_units(units, self.ledger.row.currency))


def pending_release(auction: Auction) -> PendingRelease:
    ledger = store.load_for(auction.default)
    pending = PendingRelease(auction, ledger, list(events.costs_for_auction(auction)), {})
    if not pending.standing.customer_accounts:
        return pending
    lots = list(auction.lots.all())
    weights = weights_by_lot(auction.default_id, lots)
    return replace(pending, weights={lot.code: weights[lot.pk] for lot in lots})
