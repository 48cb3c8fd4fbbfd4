"""The clearing house under test, and the simulation's own record of what it has been allowed to do."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from auctions.models import Auction, Default, Party
from members.models import Firm
from tests.auctions.factories import House
from tests.members import factories as register

TICK = timedelta(seconds=1)
LEAST_TIME = timedelta(minutes=15)
GOALS = ("second result", "fair miss", "waiver")
"""The one default is not concluded before it has reached these."""


@dataclass
class Accepted:
    receipt: object
    at: datetime
    bids: list


@dataclass
class Model:
    """Written only from actions that succeeded, and never read back from the product."""

    contracts: Counter = field(default_factory=lambda: Counter({"LONG-1": 1000, "SHORT-1": -300}))
    windows: dict = field(default_factory=dict)
    """Auction to its opening and close, from the announcement until it is abandoned."""
    in_force: dict = field(default_factory=dict)
    receipts: set = field(default_factory=set)
    entries: dict = field(default_factory=dict)
    recut: dict = field(default_factory=dict)
    """Lot to when its contracts last changed."""
    admitted: dict = field(default_factory=dict)
    required: dict = field(default_factory=lambda: defaultdict(dict))
    """Party to lot to the requirement that it was last told, and when that last rose."""
    lost_trader: dict = field(default_factory=dict)
    margin_called_late: set = field(default_factory=set)
    met_before_late_change: set = field(default_factory=set)
    took_over_when_excused: set = field(default_factory=set)
    checked_for_fairness: set = field(default_factory=set)
    costs: Decimal = Decimal(0)
    charged_costs: Decimal = Decimal(0)

    def is_open(self, auction_id, moment):
        opens_at, closes_at = self.windows.get(auction_id, (moment, moment))
        return opens_at <= moment < closes_at


@dataclass
class _ShiftToNowOf:
    """Every way to read the product's clock adds its shift, so this stops them all."""

    world: "BaseWorld"

    def __radd__(self, _moment):
        return self.world.now


class BaseWorld:
    """Dice, a count of what has been reached, and a clock that stands still during an action."""

    def __init__(self, dice, patch):
        self.now = datetime(2031, 3, 3, 9, tzinfo=UTC)
        patch.setattr("dmsite.db.clock._shift", _ShiftToNowOf(self))
        self.dice, self.reached, self.scheduler_runs = dice, Counter(), True

    def chance(self, percent):
        return self.dice.randrange(100) < percent

    def pick(self, rows):
        if not (rows := list(rows)):
            raise NothingToActOn
        return self.dice.choice(rows)

    def amount(self, least, most):
        """In millions, to the cent."""
        return Decimal(self.dice.randint(least * 10**8, most * 10**8)).scaleb(-2)


class World(BaseWorld):
    """One default, the members A, B (affiliates) and C, and the customers X and Y."""

    def __init__(self, rulebook, dice, patch):
        super().__init__(dice, patch)
        self.house = house = House(rulebook, other_losses=25_000_000)
        self.model, self.rulebook = Model(costs=Decimal(25_000_000)), house.default.rulebook
        Firm.objects.filter(code__in="AB").update(affiliate_group="AB")
        house.admit("X", "A")
        house.firms["Y"] = register.customer("Y", house.firms["C"])
        house.traders["Y"] = register.person("trader", house.firms["Y"])
        self.managers = [house.manager, house.approver]
        self.people = [*self.managers, house.committee, house.auditor, house.viewer("A")]
        self.people += house.traders.values()

    def default(self):
        return Default.objects.get(pk=self.house.default.pk)

    def auction(self, *states):
        """Mostly one that is in these states, so that the action stands a chance."""
        every = list(Auction.objects.select_related("default"))
        apt = [auction for auction in every if auction.state_at(self.now) in states]
        return self.pick(every if self.chance(8) else apt)

    def party(self, *states, **filters):
        return self.pick(self.auction(*states).parties.filter(**filters))

    def lot(self, *states):
        return self.pick(self.auction(*states).lots.all())

    def trader(self, party: Party):
        return [self.house.traders[party.code]]


class NothingToActOn(Exception):
    pass


def then(action, note):
    """An act that, once the action has succeeded, notes it in the model."""

    def act(by):
        action(by=by)
        note()

    act.args, act.keywords = getattr(action, "args", ""), getattr(action, "keywords", "")
    return act
