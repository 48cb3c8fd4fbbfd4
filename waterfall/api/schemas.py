"""The answers about money, as the OpenAPI description gives them."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from typing_extensions import TypedDict

from auctions.api.schemas import Summary


class Charge(TypedDict):
    """A row of a charges file. A return is negative."""

    run: Literal["live", "DRILL"]
    statement: str
    payer_id: str
    payer: str
    kind: str
    resource: str
    action: Literal["charge", "return"]
    currency: str
    amount: Decimal
    charged_before: Decimal
    charged_in_all: Decimal


class Projection(TypedDict):
    """With what is unsold sold at its latest value. `layer` is the last that the loss then reaches."""

    loss: Decimal
    layer: str | None
    uncovered: Decimal
    surplus: Decimal


class DefaultSummary(TypedDict):
    """`loss` is the net loss so far, with the costs that are still `uncharged`."""

    id: int
    title: str
    drill: bool
    rulebook: str
    currency: str
    state: Literal["running", "concluded"]
    declared_at: datetime
    concluded_at: datetime | None
    loss: Decimal
    charged: Decimal
    uncharged: Decimal
    uncovered: Decimal
    surplus: Decimal
    has_unsold: bool
    unsold_value: Decimal
    unvalued_positions: int
    projected: Projection


class Layer(TypedDict):
    id: str
    name: str
    charged: Decimal
    projected: Decimal
    left: Decimal


class PayerCharge(TypedDict):
    payer_id: str
    payer: str
    resource: str
    amount: Decimal


class DefaultersAccount(TypedDict):
    """`ported`, `sold` and `left` count positions. `loss` and `shortfall` are with the rest sold."""

    id: str
    name: str
    ported: int
    sold: int
    left: int
    margin: Decimal
    unsold_value: Decimal
    loss: Decimal
    shortfall: Decimal


class DefaultDetail(DefaultSummary):
    layers: list[Layer]
    charges: list[PayerCharge]
    accounts: list[DefaultersAccount]
    auctions: list[Summary]


class AccountLine(TypedDict):
    default: int
    resource: str
    charged: Decimal
    repaid: Decimal
    net: Decimal


class Call(TypedDict):
    amount: Decimal
    due_on: date
    overdue: bool


class Debt(TypedDict):
    """A fund to replenish, or an assessment to pay for one `default`."""

    resource: str
    default: int | None
    owed: Decimal
    uncalled: Decimal
    calls: list[Call]


class AtRisk(TypedDict):
    """The most that the running defaults can still ask for."""

    fund: Decimal
    assessment: Decimal
    deposit: Decimal
    total: Decimal


class CurrencyAccount(TypedDict):
    currency: str
    charged: Decimal
    to_replenish: Decimal
    owed: Decimal
    overdue: Decimal
    paid_out: Decimal
    at_risk: AtRisk
    charges: list[AccountLine]
    debts: list[Debt]


class Account(TypedDict):
    """`currencies` is empty while no default has been declared."""

    id: str
    name: str
    drill: bool
    currencies: list[CurrencyAccount]
