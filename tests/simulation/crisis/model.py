"""The simulation's own account of the money, worked from docs/ledger.md. It uses none of the product's rules."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

M = 1_000_000
FUND = ASSESSMENT = 20 * M
HOUSE = {"initial": 5 * M, "insurance": 3 * M, "fund": 10 * M}
COOLING_DAYS, LONGEST_DAYS, MULTIPLE = 20, 45, Decimal("1.25")


def apportion(amount, weights):
    """To the cent: largest remainders first, and ties to the id that sorts first."""
    cents, total = abs(int(amount * 100)), sum(weights.values())
    parts = {name: cents * weight // total for name, weight in weights.items()}
    by_remainder = sorted(weights, key=lambda name: (-(cents * weights[name] % total), name))
    for name in by_remainder[: cents - sum(parts.values())]:
        parts[name] += 1
    return {name: Decimal(part if amount > 0 else -part) / 100 for name, part in parts.items()}


@dataclass
class UnchargedCost:
    account: str
    amount: Decimal
    concerns: int | None


@dataclass
class DefaultModel:
    pk: int
    member: str
    day: date
    margin: Decimal
    fund: Decimal
    customer_margins: dict = field(default_factory=dict)
    losses: Counter = field(default_factory=Counter)
    """By account, as far as releases and statements have taken them."""
    uncharged: list = field(default_factory=list)
    released: dict = field(default_factory=dict)
    """Auction to whether it sold anything."""
    taken: Counter = field(default_factory=Counter)
    is_concluded: bool = False

    def net_loss(self, losses=None):
        losses = self.losses if losses is None else losses
        shortfalls = (max(losses[code] - margin, 0) for code, margin in self.customer_margins.items())
        return losses["house"] + sum(shortfalls)

    def all_losses(self):
        losses = self.losses.copy()
        for cost in self.uncharged:
            losses[cost.account] += cost.amount
        return losses

    def charge_costs(self, is_included):
        for cost in filter(is_included, self.uncharged):
            self.losses[cost.account] += cost.amount
        self.uncharged = [cost for cost in self.uncharged if not is_included(cost)]

    def usual_order(self):
        return ([pk for pk, sold in self.released.items() if sold] or list(self.released) or [None])[-1]


@dataclass
class CrisisModel:
    """Written from actions that succeeded. Who pays which part of a charge is read from the ledger, and checked."""

    members: str
    defaults: dict = field(default_factory=dict)
    weights: dict = field(default_factory=dict)
    """Lot to its accounts' weights."""
    receipts: set = field(default_factory=set)
    owed: Counter = field(default_factory=Counter)
    """(payer, resource, the default of an assessment) to what is to replenish or to pay."""
    returned_funds: Counter = field(default_factory=Counter)
    """Member in default to what has come back to its fund, and is not recorded as a gain."""
    paid_out: Counter = field(default_factory=Counter)
    just_settled: DefaultModel | None = None
    replayed_entries: int = 0

    def survivors(self):
        return [code for code in self.members if all(each.member != code for each in self.defaults.values())]

    def period_of(self, default):
        periods = []
        for each in self.defaults.values():
            if periods and each.day <= min(
                periods[-1][-1].day + timedelta(COOLING_DAYS), periods[-1][0].day + timedelta(LONGEST_DAYS)
            ):
                periods[-1].append(each)
            else:
                periods.append([each])
        return next(period for period in periods if default in period)

    def below_cap(self, default, code):
        return MULTIPLE * ASSESSMENT - sum(each.taken[code, "assessment"] for each in self.period_of(default))

    def available(self, default):
        taken = default.taken
        left = Counter({("defaulter", "margin"): default.margin, ("defaulter", "fund"): default.fund}) - taken
        paid_in = {("house", name): size for name, size in HOUSE.items()}
        for code in self.survivors():
            paid_in[code, "fund"] = FUND
            left[code, "assessment"] = min(
                ASSESSMENT - taken[code, "assessment"], self.below_cap(default, code)
            )
        for resource, size in paid_in.items():
            left[resource] = size - max(self.owed[*resource, None], taken[resource])
        return +left

    def move(self, default, payer, resource, change):
        default.taken[payer, resource] += change
        if payer == "defaulter":
            return
        debt = (payer, resource, default.pk if resource == "assessment" else None)
        cash = max(-change - self.owed[debt], 0)
        self.owed[debt] += change + cash
        if resource != "assessment":
            self.paid_out[payer, resource] += cash
            if payer != "house" and payer not in self.survivors():
                self.returned_funds[payer] += cash
