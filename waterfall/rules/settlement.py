"""From an auction's outcome to who pays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from auctions.rules.auction import AuctionOutcome
from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import read_draft
from auctions.rules.clearing import payments
from dmsite.memo import PER_CASE, reusable
from dmsite.money import from_units, to_units
from waterfall.rules.sequence import rank_prices, sequence_steps
from waterfall.rules.steps import (
    FIRST_LAYERS,
    OrderStep,
    WaterfallStep,
    allocate_loss,
    auction_loss,
    available_resources,
    form_steps,
    resource_step,
)
from waterfall.rules.tranches import steps_without_order, subordinate_parts, tranche_steps


@dataclass(frozen=True, slots=True, kw_only=True)
class Settlement:
    auction: AuctionOutcome
    subordinate_parts: Mapping[str, Fraction]
    rank_prices: Mapping[str, Fraction]
    order: Sequence[OrderStep]
    steps: Sequence[WaterfallStep]
    """The order, with the case's available amounts."""
    charges: Sequence[Mapping[str, int]]
    """Step by step, what each payer is charged."""
    payments: Mapping[str, Mapping[str, int]]
    """By lot, then winning bid, in minor units of the lot's currency."""
    loss: int
    uncovered: int


@reusable(PER_CASE)
def settle(auction: AuctionOutcome) -> Settlement:
    in_tranches = auction.case.rulebook.has_standings
    parts = subordinate_parts(auction) if in_tranches else {}
    prices = {} if in_tranches else rank_prices(auction)
    order = _order(auction, parts, prices)
    steps = form_steps(order, available_resources(auction.case))
    paid = {outcome.lot.id: payments(outcome.lot, outcome.clearing) for outcome in auction.lots}
    loss = auction_loss(auction.case, {lot: by_bid.values() for lot, by_bid in paid.items()})
    charges, uncovered = allocate_loss(loss, steps)
    settlement = Settlement(
        auction=auction,
        subordinate_parts=parts,
        rank_prices=prices,
        order=order,
        steps=steps,
        charges=charges,
        payments=paid,
        loss=loss,
        uncovered=uncovered,
    )
    _assert_conserved(settlement)
    return settlement


def order_of(auction: AuctionOutcome) -> list[OrderStep]:
    """The auction's order of charges, from the first layers on."""
    if auction.case.rulebook.has_standings:
        return _order(auction, subordinate_parts(auction), {})
    return _order(auction, {}, rank_prices(auction))


def plain_order(members: Iterable[str]) -> list[OrderStep]:
    """The order of a default that has had no auction."""
    return [*map(resource_step, FIRST_LAYERS), *steps_without_order(members)]


def _order(
    auction: AuctionOutcome, parts: Mapping[str, Fraction], prices: Mapping[str, Fraction]
) -> list[OrderStep]:
    in_tranches = auction.case.rulebook.has_standings
    steps = tranche_steps(auction, parts) if in_tranches else sequence_steps(auction, prices)
    return [*map(resource_step, FIRST_LAYERS), *steps]


def loss_from_payments(case: CaseData, payments: Iterable[tuple[str, Decimal]]) -> Decimal:
    """The loss if the winners pay exactly these amounts, each given with its lot and in that lot's currency."""
    draft = read_draft(case)
    by_lot: dict[str, list[int]] = {lot: [] for lot in draft.lots}
    for lot, amount in payments:
        by_lot[lot].append(to_units(amount, draft.lots[lot].places))
    return from_units(auction_loss(draft, by_lot), draft.places)


def _assert_conserved(settlement: Settlement) -> None:
    """Raise unless the charges add up to the loss. It avoids `assert`, which `python -O` skips."""
    charged = sum(sum(charges.values()) for charges in settlement.charges)
    within_available = all(
        0 <= amount <= step.amounts[payer]
        for step, charges in zip(settlement.steps, settlement.charges, strict=True)
        for payer, amount in charges.items()
    )
    if not within_available or charged + settlement.uncovered != max(settlement.loss, 0):
        raise AssertionError("The charges do not add up to the loss.")
