"""The types of a result's JSON and of a firm's part of it (docs/case-format.md). Numbers are decimal strings.

A class is final so that mypy can tell the whole result from a firm's part by a key that only one has.
"""

from typing import Literal, NotRequired, TypedDict, final

LotStatus = Literal["cleared", "partial", "failed", "withdrawn"]
StepState = Literal["untouched", "part_used", "used_up"]
ChargesByPayer = dict[str, dict[str, str]]
"""Payer, then resource, then amount."""


class ThresholdPrices(TypedDict):
    full_price: str
    senior: str
    subordinate: str


class _Lot(TypedDict):
    outcome: LotStatus
    currency: str
    price: str | None
    sold: str
    thresholds: NotRequired[ThresholdPrices]
    # By party.
    requirements: dict[str, str]
    next_requirements: NotRequired[dict[str, str]]
    standings: NotRequired[dict[str, str]]
    bid_prices: dict[str, str]
    senior_shares: NotRequired[dict[str, str]]
    # By bid.
    allocations: dict[str, str]
    payments: dict[str, str]


@final
class LotResult(_Lot):
    payment: str
    converted_payment: str
    left_out: dict[str, str]
    weight: NotRequired[str]
    failure_reason: NotRequired[str]
    failure: NotRequired[str]


@final
class OwnLotResult(_Lot):
    """Its maps hold only the firm's own entries."""


class PayerAmounts(TypedDict):
    available: str
    charged: str


class _Step(TypedDict):
    key: str
    label: str
    kind: str
    state: StepState
    payers: dict[str, dict[str, PayerAmounts]]
    """By payer, then resource."""


@final
class StepResult(_Step):
    available: str
    used: str


@final
class OwnStepResult(_Step, PayerAmounts):
    """`available` and `charged` are the firm's own amounts."""


class _Party(TypedDict):
    non_bidder: bool
    missed_lots: list[str]
    winner: bool
    readings: list[str]
    in_breach: NotRequired[bool]
    missed_part: NotRequired[str]
    partly_first: NotRequired[bool]
    """Whether the missed part is below 1, which its rounded figure may not show."""
    ranked: NotRequired[bool]
    rank_price: NotRequired[str]
    subordinate_part: NotRequired[str]
    subordinate_amount: NotRequired[str]


@final
class PartyResult(_Party):
    follows: NotRequired[str]
    """The affiliate to which it transferred its requirement."""


@final
class OwnPartyResult(_Party):
    transferred: NotRequired[bool]


class AppliedInterpretation(TypedDict):
    key: str
    text: str


class ChosenOption(TypedDict):
    key: str
    text: str
    paragraph: str


class _Result(TypedDict):
    rulebook: str
    currency: str
    void: dict[str, str]
    non_bidders: list[str]
    charges: ChargesByPayer
    readings: list[AppliedInterpretation]
    options: NotRequired[list[ChosenOption]]


@final
class ResultData(_Result):
    lots: dict[str, LotResult]
    other_losses: str
    loss: str
    uncovered: str
    steps: list[StepResult]
    parties: dict[str, PartyResult]


@final
class OwnPart(_Result):
    lots: dict[str, OwnLotResult]
    steps: list[OwnStepResult]
    parties: dict[str, OwnPartyResult]
