"""The ledger's state: it takes events one at a time, and answers what is available (docs/ledger.md)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import assert_never, overload

from auctions.rules.values import DEFAULTER
from dmsite.errors import raise_if_errors
from dmsite.money import MINOR_PLACES, to_units
from waterfall.rules.ledger.checks import event_errors
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.events import (
    Amounts,
    Balances,
    CoolingOff,
    CoolingOffChange,
    Declaration,
    Event,
    FiguresChange,
    Movement,
    RegisterChange,
    RegisterMember,
    Release,
    Replenishment,
    Resource,
    Statement,
)
from waterfall.rules.ledger.movements import corrections, net_changes, returns, steps_left, use_up
from waterfall.rules.ledger.periods import Period, cooling_off_periods


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    """What an auction or a statement did."""

    id: str
    default: str
    order: str
    movements: Sequence[Movement]
    """Stored as the event's `given`, they bring back the same state with nothing recomputed."""
    given: bool
    paid_out: Amounts
    net_loss: int
    charged_before: int
    uncovered: int

    @property
    def changes(self) -> dict[Resource, int]:
        return net_changes(self.movements)

    @property
    def charged(self) -> int:
        """The sum of the changes that are charges. A resource that was drawn and repaid counts by its net."""
        return sum(units for units in self.changes.values() if units > 0)

    @property
    def returned(self) -> int:
        return -sum(units for units in self.changes.values() if units < 0)

    @property
    def charged_after(self) -> int:
        return self.charged_before + sum(self.changes.values())


@dataclass(slots=True)
class Ledger:
    """Read its fields freely, and change them only through `apply`."""

    currency: str
    house: Mapping[str, int] = field(default_factory=dict)
    members: Mapping[str, RegisterMember] = field(default_factory=dict)
    cooling_off: CoolingOff | None = None
    latest_date: date = date.min
    defaults: dict[str, DefaultState] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    in_default: frozenset[str] = frozenset()
    to_replenish: Counter[Resource] = field(default_factory=Counter)
    paid_out: Counter[Resource] = field(default_factory=Counter)
    assessed_elsewhere: Mapping[str, int] = field(default_factory=dict)
    assessment_used: Mapping[str, int] = field(default_factory=dict)

    @property
    def places(self) -> int:
        return MINOR_PLACES[self.currency]

    def copy(self) -> "Ledger":
        """For a what-if."""
        return replace(
            self,
            defaults={name: default.copy() for name, default in self.defaults.items()},
            outcomes=self.outcomes.copy(),
            to_replenish=self.to_replenish.copy(),
            paid_out=self.paid_out.copy(),
        )

    def available(self, default_id: str, sizes: Amounts, *, auction: str = "") -> dict[Resource, int]:
        """To this default: of the defaulter's and the clearing house's resources, and of those in `sizes`.

        Deposits are those of `auction`. For an auction that is not released yet, give the one that it follows.
        """
        default = self.defaults[default_id]
        deposits, in_period = default.deposits_taken(auction), self._assessed_in(self.period_of(default_id))
        found = {}
        for resource, size in {**sizes, **default.own_sizes}.items():
            if resource.name == "deposit":
                left = size - deposits.get(resource, 0)
            elif resource.payer in self.in_default:
                left = 0
            elif resource.name == "assessment":
                used = default.taken[resource] + self.assessment_used.get(resource.payer, 0)
                left = min(size - used, self._below_cap(size, in_period[resource.payer]))
            else:
                left = size - max(self.to_replenish[resource], default.taken[resource])
            found[resource] = max(left, 0)
        return found

    def steps_left(self, default_id: str, order_name: str) -> list[Movement]:
        """What each step of an order can still give."""
        default = self.defaults[default_id]
        order = default.order(order_name)
        available = self.available(default_id, order.sizes, auction=order_name)
        return list(steps_left(order_name, order, available, default.taken_under(order_name)))

    def still_at_risk(self, member: str, default_ids: Iterable[str]) -> dict[str, int]:
        """The most that these defaults together can still take of a member's `fund` and `assessment`.

        Sizes are the largest in the register or in one of the defaults' orders. The fund is as it stands now.
        """
        fund, assessment = Resource(member, "fund"), Resource(member, "assessment")
        registered = self.members.get(member) or RegisterMember(id=member)
        most_fund, most_assessed = 0, Counter[Period | str]()
        caps: dict[Period | str, int] = {}
        for default_id in default_ids:
            sizes = self.defaults[default_id].largest_sizes(registered)
            available = self.available(default_id, sizes)
            most_fund = max(most_fund, available[fund])
            period = self.period_of(default_id)
            key = period or default_id
            most_assessed[key] += available[assessment]
            cap = self._below_cap(sizes[assessment], self._assessed_in(period)[member])
            caps[key] = max(caps.get(key, 0), cap)
        return {"fund": most_fund, "assessment": sum(min(most_assessed[key], caps[key]) for key in caps)}

    def period_of(self, default_id: str) -> Period | None:
        return next((period for period in self.periods() if default_id in period.defaults), None)

    def periods(self) -> list[Period]:
        dates = {default.id: default.date for default in self.defaults.values()}
        return cooling_off_periods(dates, self.cooling_off) if self.cooling_off else []

    def fund_of_defaulter(self, member: str) -> int:
        """What the member would bring to its own default now."""
        entry = self.members[member]
        return max(entry.fund + entry.wwr_fund - self.to_replenish[Resource(member, "fund")], 0)

    def opening_balances(self, day: date) -> Balances:
        """For another ledger, such as a drill's, whose default is declared on this day."""
        period = next((period for period in self.periods()[-1:] if day <= period.last_day), None)
        return self._balances(day, self._assessed_in(period))

    def balances_seen_by(self, default_id: str, day: date) -> Balances:
        """For a ledger that holds only this default. Put it before each of the default's events."""
        return self._balances(day, self._assessed_in(self.period_of(default_id), but=default_id))

    def _balances(self, day: date, assessed: Counter[str]) -> Balances:
        return Balances(
            date=day,
            to_replenish=+self.to_replenish,
            in_default=self.in_default,
            assessed=+assessed,
            assessment_used=self.assessment_used,
        )

    def _assessed_in(self, period: Period | None, *, but: str = "") -> Counter[str]:
        assessed = Counter(self.assessed_elsewhere)
        for name in set(period.defaults if period else ()) - {but}:
            for resource, amount in self.defaults[name].taken.items():
                if resource.name == "assessment":
                    assessed[resource.payer] += amount
        return assessed

    def _below_cap(self, size: int, assessed: int) -> int:
        return to_units(self.cooling_off.multiple * size, 0) - assessed if self.cooling_off else size

    @overload
    def apply(self, event: Release | Statement) -> Outcome: ...
    @overload
    def apply(self, event: Event) -> Outcome | None: ...
    def apply(self, event: Event) -> Outcome | None:
        """Raises `Refused`, naming the event's fields, and then nothing has changed."""
        raise_if_errors(event_errors(self, event))
        self.latest_date = event.date
        match event:
            case Release() | Statement():
                return self._settle(event)
            case Declaration():
                self._declare(event)
            case Replenishment():
                self.to_replenish -= Counter({Resource(event.payer, event.resource): event.amount})
            case RegisterChange():
                self.house = self.house if event.house is None else event.house
                if event.members is not None:
                    self.members = {member.id: member for member in event.members}
            case CoolingOffChange():
                self.cooling_off = event.cooling_off
            case FiguresChange():
                names = ("rulebook", "margin", "fund", "specific_wwr", "customer_accounts", "house")
                for name in names:
                    if (value := getattr(event, name)) is not None:
                        setattr(self.defaults[event.default], name, value)
            case Balances():
                self.to_replenish = +Counter(event.to_replenish)
                self.in_default = event.in_default | {default.member for default in self.defaults.values()}
                self.assessed_elsewhere, self.assessment_used = event.assessed, event.assessment_used
            case _:
                assert_never(event)
        return None

    def _declare(self, event: Declaration) -> None:
        self.defaults[event.id] = DefaultState(
            id=event.id,
            member=event.member,
            date=event.date,
            rulebook=event.rulebook,
            margin=event.margin,
            fund=self.fund_of_defaulter(event.member) if event.fund is None else event.fund,
            specific_wwr=event.specific_wwr,
            customer_accounts=event.customer_accounts,
            house=self.house,
            survivors={name: member for name, member in self.members.items() if name != event.member},
        )
        self.in_default |= {event.member}
        del self.to_replenish[Resource(event.member, "fund")]

    def _settle(self, event: Release | Statement) -> Outcome:
        """Brings the default's charges to its net loss."""
        default = self.defaults[event.default]
        charged_before, paid_out_before = default.charged, self.paid_out.copy()
        for cost in event.costs:
            default.losses[cost.account] += cost.amount
        if isinstance(event, Release):
            default.auctions[event.id] = event
            order = event.id
        else:
            order = default.order_for_statement(event.order_of)
        default.orders_used[event.id] = order
        if event.given is None:
            movements = self._move_to_net_loss(default, event, order)
            _assert_conserved(default, movements, charged_before)
        else:
            movements = self._move_as_given(default, event.given, order)
        self.outcomes[event.id] = Outcome(
            id=event.id,
            default=default.id,
            order=order,
            movements=movements,
            given=event.given is not None,
            paid_out=dict(self.paid_out - paid_out_before),
            net_loss=default.net_loss,
            charged_before=charged_before,
            uncovered=default.uncovered,
        )
        return self.outcomes[event.id]

    def _move_to_net_loss(
        self, default: DefaultState, event: Release | Statement, order: str
    ) -> list[Movement]:
        is_statement = isinstance(event, Statement)
        corrected = self._move(default, corrections(default.overdrawn, default.draws) if is_statement else ())
        difference = max(default.net_loss, 0) - default.charged
        if difference > 0:
            return corrected + self._move(default, use_up(difference, self.steps_left(default.id, order)))
        first_order = order if isinstance(event, Statement) and event.order_of else None
        return corrected + self._move(default, returns(-difference, default.draws, first_order))

    def _move_as_given(self, default: DefaultState, given: Sequence[Movement], order: str) -> list[Movement]:
        """Returns come first, and then whatever the draws take beyond what is available is noted."""
        returned = self._move(default, [movement for movement in given if movement.kind != "draw"])
        draws = [movement for movement in given if movement.kind == "draw"]
        if draws:
            available = self.available(default.id, default.order(order).sizes, auction=order)
            excess = Counter(net_changes(draws)) - Counter(available)
            # The defaulter's own figures can still change, so `overdrawn` compares those afresh.
            default.given_in_excess.update({each: n for each, n in excess.items() if each.payer != DEFAULTER})
        return returned + self._move(default, draws)

    def _move(self, default: DefaultState, movements: Iterable[Movement]) -> list[Movement]:
        made = [movement for movement in movements if movement.amounts]
        for movement in made:
            paid_in = Counter({each: amount for each, amount in movement.amounts.items() if is_paid_in(each)})
            if movement.kind == "draw":
                default.add_draw(movement)
                self.to_replenish.update(paid_in)
            else:
                default.take_back(movement)
                self.paid_out.update(paid_in - self.to_replenish)
                self.to_replenish -= paid_in
        return made


def _assert_conserved(default: DefaultState, movements: Iterable[Movement], charged_before: int) -> None:
    """Raise unless the movements add up, and stay within the loss. It avoids `assert`, which `python -O` skips."""
    if default.overcharged or charged_before + sum(net_changes(movements).values()) != default.charged:
        raise AssertionError("The charges do not add up to the net loss.")


def is_paid_in(resource: Resource) -> bool:
    """Whether it is paid in beforehand and serves all defaults, and so is replenished."""
    return resource.payer != DEFAULTER and resource.name not in ("assessment", "deposit")
