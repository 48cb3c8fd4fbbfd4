"""A case as frozen values. Sizes are whole units of 0.0001%, and resources whole minor units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from auctions.rules.options import Option
from auctions.rules.rulebooks import Rulebook
from dmsite.conf.limits import DIGITS
from dmsite.money import MINOR_PLACES, WHOLE_LOT

HOUSE = "house"
DEFAULTER = "defaulter"
ONE_PERCENT = WHOLE_LOT // 100

SCALE: int = 10**DIGITS
"""Every number in a case is a whole multiple of 1 / SCALE."""

LEVELS = WHOLE_LOT**2
"""A price is a whole number over a size, so two different prices lie at least 1 / LEVELS apart."""


class Bid(NamedTuple):
    id: str
    bidder: str
    lot: str
    size: int
    worth: int
    """Price × SCALE × size. It is whole even where a cash bid's price does not terminate."""
    level: int
    """Price × SCALE × LEVELS, rounded down: a whole number that orders and ties as the price does."""
    all_or_nothing: bool = False
    ruling: str = ""

    @property
    def price(self) -> Fraction:
        return Fraction(self.worth, self.size * SCALE)

    @property
    def cash(self) -> Fraction:
        return Fraction(self.worth, WHOLE_LOT * SCALE)


@dataclass(frozen=True, slots=True, kw_only=True)
class Lot:
    id: str
    currency: str = ""
    fx: Fraction = Fraction(1)
    margin: Fraction = Fraction(0)
    group: str = ""
    coverage: int = WHOLE_LOT
    min_size: int = 0
    max_bids: int | None = None
    excused: frozenset[str] = frozenset()
    requirements: Mapping[str, int] = field(default_factory=dict)
    juniorization: bool = True
    reserve_level: int | None = None
    maximum_level: int | None = None
    accept_outside_limits: bool = False
    decision: str = "clear"
    fill: int = WHOLE_LOT

    @property
    def withdrawn(self) -> bool:
        return self.decision == "withdraw"

    @property
    def places(self) -> int:
        return MINOR_PLACES[self.currency]


@dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    id: str
    required_fund: int
    available_fund: int
    assessment: int
    available_assessment: int
    already_charged: bool
    """Whether an earlier auction of the same default has charged it."""
    margin: Mapping[str, int]
    """By liquidity group, times SCALE."""
    transfers_to: str
    in_breach: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Customer:
    id: str
    member: str
    deposit: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Case:
    rulebook: Rulebook
    currency: str
    resources: Mapping[str, int]
    other_losses: int
    members: Mapping[str, Member]
    customers: Mapping[str, Customer]
    lots: Mapping[str, Lot]
    bids: tuple[Bid, ...] = ()

    @property
    def places(self) -> int:
        return MINOR_PLACES[self.currency]

    @property
    def parties_only(self) -> "Case":
        """What one lot's outcome reads of the case. A decision on another lot leaves it equal."""
        return replace(self, resources={}, other_losses=0, lots={}, bids=())

    @property
    def bids_through(self) -> dict[str, str]:
        """For each party, the party that carries its requirement: its affiliate after a transfer, or itself."""
        members = {member.id: member.transfers_to or member.id for member in self.members.values()}
        return members | {customer: customer for customer in self.customers}

    @property
    def ranked_under(self) -> dict[str, str]:
        """For each party, the party whose bids rank it."""
        if Option.TRANSFER_PASSES_BREACH_ONLY in self.rulebook.options:
            return {party: party for party in (*self.members, *self.customers)}
        return self.bids_through
