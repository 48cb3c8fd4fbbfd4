"""From an auction's outcome to who pays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from auctions.rules.auction import Auction
from auctions.rules.rulebooks import Order
from waterfall.rules.sequence import rank_prices, sequence_steps
from waterfall.rules.steps import FIRST_LAYERS, WaterfallStep, charge, layer, loss_of
from waterfall.rules.tranches import subordinate_parts, tranche_steps


@dataclass(frozen=True, slots=True, kw_only=True)
class Settlement:
    auction: Auction
    subordinate_parts: Mapping[str, Fraction]
    rank_prices: Mapping[str, Fraction]
    steps: Sequence[WaterfallStep]
    charges: Sequence[Mapping[str, int]]
    """Step by step, what each payer is charged."""
    loss: int
    uncovered: int


def settle(auction: Auction) -> Settlement:
    in_tranches = auction.case.rulebook.order is Order.TRANCHES
    parts = subordinate_parts(auction) if in_tranches else {}
    prices = {} if in_tranches else rank_prices(auction)
    steps = [layer(auction.case, key) for key in FIRST_LAYERS]
    steps += tranche_steps(auction, parts) if in_tranches else sequence_steps(auction, prices)
    loss = loss_of(auction)
    charges, uncovered = charge(loss, steps)
    settlement = Settlement(
        auction=auction,
        subordinate_parts=parts,
        rank_prices=prices,
        steps=steps,
        charges=charges,
        loss=loss,
        uncovered=uncovered,
    )
    _assert_conserved(settlement)
    return settlement


def _assert_conserved(settlement: Settlement) -> None:
    """No result is better than one that loses a cent. Not `assert`, which Python can be told to skip."""
    charged = sum(sum(charges.values()) for charges in settlement.charges)
    within_means = all(
        0 <= amount <= step.amounts[payer]
        for step, charges in zip(settlement.steps, settlement.charges, strict=True)
        for payer, amount in charges.items()
    )
    if not within_means or charged + settlement.uncovered != max(settlement.loss, 0):
        raise AssertionError("The charges do not add up to the loss.")
