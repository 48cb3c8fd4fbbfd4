"""What happens in a ledger (docs/ledger.md). Amounts are whole minor units, and no event holds a bid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Literal, NamedTuple

from waterfall.rules.steps import OrderStep

HOUSE_ACCOUNT = "house"
HOUSE_RESOURCES = ("initial", "insurance", "fund")
PLAIN_ORDER = ""
"""The name of a default's plain order. Every other order has the id of its auction."""


class Resource(NamedTuple):
    """Named as in a result's charges."""

    payer: str
    name: str


Amounts = Mapping[Resource, int]
MovementKind = Literal["draw", "return", "correction"]


@dataclass(frozen=True, slots=True, kw_only=True)
class RegisterMember:
    id: str
    name: str = ""
    fund: int = 0
    wwr_fund: int = 0
    assessment: int = 0
    margin: Mapping[str, str] = field(default_factory=dict)
    """By liquidity group, as decimal strings."""


@dataclass(frozen=True, slots=True, kw_only=True)
class CoolingOff:
    days: int
    longest_days: int
    multiple: Fraction


@dataclass(frozen=True, slots=True)
class Cost:
    amount: int
    """Negative for a gain or a recovery."""
    account: str = HOUSE_ACCOUNT
    description: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    steps: Sequence[OrderStep]
    """The four first layers, then the rulebook's steps."""
    sizes: Amounts
    """Each member's required fund and assessment, and each direct customer's deposit."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Movement:
    """What is drawn in one step, or goes back from one draw. A correction returns what was not available."""

    kind: MovementKind
    order: str
    step: str
    label: str
    amounts: Amounts
    """All above 0."""
    held: Amounts = field(default_factory=dict)
    """What each resource had in the step, or still had in the draw. Only explanations use it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Declaration:
    date: date
    id: str
    member: str
    rulebook: str
    margin: int = 0
    fund: int | None = None
    specific_wwr: bool = False
    customer_accounts: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Release:
    """An auction without its bids. `summarize_auction` makes one from a case."""

    date: date
    id: str
    default: str
    order: Order
    costs: Sequence[Cost] = ()
    """The auction's costs, and each account's part of each lot's payment with its sign reversed."""
    sold: bool = False
    """Whether a lot sold."""
    boycotters: frozenset[str] = frozenset()
    """The members that are in breach in the default's later auctions."""
    follows: str = ""
    given: Sequence[Movement] | None = None
    """Movements to take as they are, instead of working them out."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Statement:
    date: date
    id: str
    default: str
    costs: Sequence[Cost] = ()
    order_of: str = ""
    given: Sequence[Movement] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Replenishment:
    date: date
    payer: str
    amount: int
    resource: str = "fund"


@dataclass(frozen=True, slots=True, kw_only=True)
class RegisterChange:
    """Each part that is given replaces the register's whole."""

    date: date
    house: Mapping[str, int] | None = None
    members: Sequence[RegisterMember] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class CoolingOffChange:
    date: date
    cooling_off: CoolingOff | None


@dataclass(frozen=True, slots=True, kw_only=True)
class FiguresChange:
    """Each figure that is given replaces the default's. Nothing moves until its next auction or statement."""

    date: date
    default: str
    rulebook: str | None = None
    margin: int | None = None
    fund: int | None = None
    specific_wwr: bool | None = None
    customer_accounts: Mapping[str, int] | None = None
    house: Mapping[str, int] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Balances:
    """What defaults outside this ledger left: a drill's opening balances, or those in an evidence pack."""

    date: date
    to_replenish: Amounts = field(default_factory=dict)
    """Replaces all that is to replenish."""
    in_default: frozenset[str] = frozenset()
    assessed: Mapping[str, int] = field(default_factory=dict)
    """By member, the assessments that those defaults took in the same cooling-off period."""
    assessment_used: Mapping[str, int] = field(default_factory=dict)
    """By member, how much of its assessment is gone whatever the period, as in a drill made from a case."""


Event = (
    Declaration
    | Release
    | Statement
    | Replenishment
    | RegisterChange
    | CoolingOffChange
    | FiguresChange
    | Balances
)
