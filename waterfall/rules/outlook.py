"""Where a default is heading. Each figure comes from events applied to a copy of the ledger, so nothing binds."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.money import apportion, to_units
from waterfall.rules.ledger.defaults import AccountBalance, DefaultState
from waterfall.rules.ledger.events import HOUSE_ACCOUNT, Amounts, Cost, Declaration, Resource, Statement
from waterfall.rules.ledger.state import Ledger

LAYERS = {
    "defaulter_margin": "Defaulter's margin",
    "defaulter_fund": "Defaulter's fund",
    "house_initial": "Clearing house's initial contribution",
    "house_insurance": "Clearing house's insurance",
    "fund": "Members' funds",
    "deposit": "Direct customers' deposits",
    "house_fund": "Clearing house's fund",
    "assessment": "Members' assessments",
}
"""In the order of the waterfall. A rulebook may use the funds and deposits together."""

SECOND_DEFAULT = "what-if default"
_LARGEST_DISCOUNT = 2**61


def layer_of(resource: Resource) -> str:
    return f"{resource.payer}_{resource.name}" if resource.payer in (DEFAULTER, HOUSE) else resource.name


def by_layer(amounts: Amounts) -> Counter[str]:
    totals = Counter[str]()
    for resource, amount in amounts.items():
        totals[layer_of(resource)] += amount
    return totals


class Unsold(NamedTuple):
    """What one account has left to sell. The value is a price: negative if a buyer must be paid."""

    value: int
    margin: int


class Failure(NamedTuple):
    """Another member's default, with its loss beyond its own margin."""

    member: str
    loss: int


def total_unsold(unsold: Mapping[str, Unsold]) -> Unsold:
    return Unsold(sum(each.value for each in unsold.values()), sum(each.margin for each in unsold.values()))


def sale_costs(unsold: Mapping[str, Unsold], discount: int) -> list[Cost]:
    """Selling it all for `discount` less than its value. Accounts share that by margin, or else by value."""
    choices = (
        {account: abs(each.margin) for account, each in unsold.items()},
        {account: abs(each.value) for account, each in unsold.items()},
        dict.fromkeys(unsold, 1),
    )
    shares = apportion(discount, next((each for each in choices if any(each.values())), {}))
    return [Cost(shares[account] - each.value, account) for account, each in unsold.items()]


@dataclass(frozen=True, slots=True)
class LayerUse:
    key: str
    charged: int
    """By this default, so far."""
    projected: int
    """By this default in all, once the rest is sold."""
    left: int
    """Available to this default after that."""
    elsewhere: int
    """Not available to it, as other defaults have taken it or its payer has failed."""
    runs_out_at: int | None
    """The default's net loss at which the layer is used up. None if it has nothing left now."""
    discount: int | None
    """The most below its value that the rest can sell for within that loss. None if no price is high enough."""


@dataclass(frozen=True, slots=True)
class Projection:
    ledger: Ledger
    """After the other member's default, and then the sale."""
    price: int
    layers: list[LayerUse]


def project(
    ledger: Ledger,
    default_id: str,
    day: date,
    *,
    costs: Sequence[Cost],
    unsold: Mapping[str, Unsold],
    times: Fraction = Fraction(0),
    failure: Failure | None = None,
    draws: bool = True,
) -> Projection:
    """Sells the rest at its value less `times` its margin, and charges that with the uncharged `costs`.

    Another member fails first, so the sale finds only what that default leaves. A concluded default `draws`
    no more, and only returns.
    """
    before = ledger.copy()
    if failure:
        rulebook = before.defaults[default_id].rulebook
        before.apply(Declaration(date=day, id=SECOND_DEFAULT, member=failure.member, rulebook=rulebook))
        charge(before, SECOND_DEFAULT, day, [Cost(failure.loss)])
    whole, after = total_unsold(unsold), before.copy()
    discount = to_units(times * whole.margin, 0)
    charge(after, default_id, day, [*costs, *sale_costs(unsold, discount)])
    if not draws and after.defaults[default_id].charged > before.defaults[default_id].charged:
        after = before.copy()
        after.apply(Statement(date=day, id="what-if", default=default_id, costs=costs, given=()))

    now, then = before.defaults[default_id], after.defaults[default_id]
    charged, projected = by_layer(now.charges), by_layer(then.charges)
    sizes, left = by_layer(_sizes(now)), by_layer(_left(after, default_id))
    order = then.order_for_statement()
    available = by_layer(after.available(default_id, then.order(order).sizes, auction=order))
    elsewhere, limits = sizes - projected - available, _limits(before, default_id)
    layers = [
        LayerUse(
            key,
            charged[key],
            projected[key],
            left[key],
            elsewhere[key],
            limits.get(key),
            _discount_within(now, costs, unsold, limits[key]) if unsold and key in limits else None,
        )
        for key in LAYERS
        if charged[key] or projected[key] or left[key] or elsewhere[key]
    ]
    return Projection(after, whole.value - discount, layers)


def charge(ledger: Ledger, default_id: str, day: date, costs: Sequence[Cost]) -> None:
    """Applies a statement of these costs."""
    ledger.apply(Statement(date=day, id=f"what-if {len(ledger.outcomes)}", default=default_id, costs=costs))


def account_balances(default: DefaultState) -> dict[str, AccountBalance]:
    """The house account, then the customers'."""
    return {HOUSE_ACCOUNT: AccountBalance(default.margin, default.losses[HOUSE_ACCOUNT]), **default.accounts}


def deepest_layer(charges: Amounts) -> str:
    """The last layer that these charges touch, or blank."""
    used = by_layer(charges)
    return next((key for key in reversed(LAYERS) if used[key]), "")


def _sizes(default: DefaultState) -> dict[Resource, int]:
    return {**default.order(default.order_for_statement()).sizes, **default.own_sizes}


def _left(ledger: Ledger, default_id: str) -> Counter[Resource]:
    left = Counter[Resource]()
    for step in ledger.steps_left(default_id, ledger.defaults[default_id].order_for_statement()):
        left.update(step.amounts)
    return left


def _limits(ledger: Ledger, default_id: str) -> dict[str, int]:
    """By layer, the net loss at the end of the last step that holds any of it."""
    if ledger.defaults[default_id].overdrawn:
        ledger = ledger.copy()
        charge(ledger, default_id, ledger.latest_date, [])
    default = ledger.defaults[default_id]
    loss, limits = default.charged, {}
    for step in ledger.steps_left(default_id, default.order_for_statement()):
        loss += sum(step.amounts.values())
        limits.update(dict.fromkeys(map(layer_of, step.amounts), loss))
    return limits


def _discount_within(
    default: DefaultState, costs: Sequence[Cost], unsold: Mapping[str, Unsold], limit: int
) -> int | None:
    """Customers' margins bend the line from price to net loss, so it is searched, not solved."""
    discounts = range(-_LARGEST_DISCOUNT, _LARGEST_DISCOUNT)
    at = bisect_right(
        discounts, limit, key=lambda each: default.net_loss_with([*costs, *sale_costs(unsold, each)])
    )
    return discounts[at - 1] if at else None


@dataclass(frozen=True, slots=True)
class SharedLayer:
    """One layer across all of a ledger's defaults."""

    key: str
    used: int
    """Taken, and neither put back nor called."""
    due: int
    """Taken, and called to be replenished."""
    at_risk: int
    """What the running defaults would take on top, with all that is unsold at its value."""
    left: int


def shared_layers(
    now: Ledger, then: Ledger, running: Iterable[str], called: Counter[str]
) -> list[SharedLayer]:
    """`then` is the ledger once each running default is charged as it is heading.

    The defaulters' own resources, deposits and assessments count for the running defaults only.
    """
    running = list(running)
    used = by_layer(+now.to_replenish) - called
    at_risk, left = Counter[str](), Counter[str]()
    for default_id in running:
        taken = by_layer(now.defaults[default_id].charges)
        at_risk += by_layer(then.defaults[default_id].charges) - taken
        can_give = by_layer(_left(then, default_id))
        for key in ("defaulter_margin", "defaulter_fund", "deposit"):
            used[key] += taken[key]
            left[key] += can_give[key]
        used["assessment"] += taken["assessment"]
    left += by_layer(_left_for_all(then, running))
    return [
        SharedLayer(key, used[key], called[key], at_risk[key], left[key])
        for key in LAYERS
        if used[key] or called[key] or at_risk[key] or left[key]
    ]


def _left_for_all(ledger: Ledger, running: Sequence[str]) -> dict[Resource, int]:
    """At the register's sizes. An assessment is the least that a running default, or a new one, could call."""
    assessed = ledger.opening_balances(ledger.latest_date).assessed
    sizes = {Resource(HOUSE, name): size for name, size in ledger.house.items()}
    assessments = {}
    for member in ledger.members.values():
        if member.id not in ledger.in_default:
            sizes[Resource(member.id, "fund")] = member.fund + member.wwr_fund
            assessments[Resource(member.id, "assessment")] = member.assessment
    left = {each: max(size - ledger.to_replenish[each], 0) for each, size in sizes.items()}
    available = [ledger.available(default_id, assessments) for default_id in running]
    for each, size in assessments.items():
        cap = to_units(ledger.cooling_off.multiple * size, 0) if ledger.cooling_off else size
        below_cap = max(cap - assessed.get(each.payer, 0), 0)
        left[each] = min(size, below_cap, *(found[each] for found in available))
    return left
