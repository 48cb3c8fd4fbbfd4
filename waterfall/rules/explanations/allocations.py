"""How a bid came to win what it won, step by step."""

from collections.abc import Iterator, Sequence

from auctions.rules.bid_reader import read_own_bid
from auctions.rules.case_format import CaseData
from auctions.rules.clearing import LEFT_OUT_REASONS
from auctions.rules.paragraphs import Paragraphs
from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.validity import VOID_REASONS
from auctions.rules.values import Bid
from auctions.rules.wording import ExplanationStep, format_price, format_size, party_wording
from dmsite.errors import Refused
from dmsite.money import format_payment, format_percent
from waterfall.rules.result_format import LotResult, ResultData


def explain_allocation(
    case: CaseData, result: ResultData, bid_id: str, *, own: bool
) -> list[ExplanationStep]:
    """From the whole result. With `own`, it gives no other bid's figure and no hint of a price limit."""
    sources = {source["id"]: source for source in case.get("bids") or ()}
    if bid_id not in sources:
        raise Refused("There is no such bid in this auction.")
    bid = read_own_bid(sources[bid_id])._replace(id=bid_id)
    lot, cite = result["lots"][bid.lot], RULEBOOKS[result["rulebook"]].paragraphs
    who, kind = (
        party_wording(case, sources[bid_id]["bidder"], own=own).who,
        ", all or nothing," * bid.all_or_nothing,
    )
    offer = (
        f"{who} bid for {format_size(bid.size)} of lot {bid.lot}{kind} at a price for 100% of "
        f"{format_price(bid.price, lot['currency'])}."
    )
    steps = [ExplanationStep(offer, cite.kinds_of_bid)]
    if lot["outcome"] == "withdrawn":
        return [*steps, ExplanationStep("The lot was withdrawn, so no bid on it counts.", cite.withdrawal)]
    if reason := result["void"].get(bid_id):
        text = f"The bid is void and counts for nothing. {VOID_REASONS[reason]}"
        return [*steps, ExplanationStep(text, _paragraph_of_void(reason, cite))]
    if lot["price"] is None:
        why = "" if own else f" {lot['failure']}"
        return [*steps, ExplanationStep(f"The lot was not sold, so the bid won nothing.{why}", cite.failure)]
    winners = [read_own_bid(sources[winner]) for winner in lot["allocations"]]
    steps += _explain_clearing(lot, lot["price"], cite)
    if bid_id not in lot["allocations"]:
        return [*steps, _explain_no_allocation(bid, lot, winners, cite, own=own)]
    won = format_percent(lot["allocations"][bid_id])
    payment = (
        f"Every winner trades at the clearing price, whatever it bid. For {won} "
        f"of the lot the bidder {format_payment(lot['payments'][bid_id], lot['currency'])}."
    )
    return [
        *steps,
        _explain_share(bid, lot, winners, cite, own=own),
        ExplanationStep(payment, cite.allocation),
    ]


def _paragraph_of_void(reason: str, cite: Paragraphs) -> str:
    return {
        "invalidated": cite.invalidation,
        "below_minimum_size": cite.minimum_size,
        "over_100_percent": cite.most_size,
        "all_or_nothing_not_100": cite.kinds_of_bid,
        "several_all_or_nothing": cite.kinds_of_bid,
    }.get(reason, cite.non_compliant)


def _explain_clearing(lot: LotResult, price: str, cite: Paragraphs) -> Iterator[ExplanationStep]:
    if lot["outcome"] == "partial":
        yield ExplanationStep(
            f"The clearing house chose to sell {format_percent(lot['sold'])} of the lot.", cite.partial_fill
        )
    text = (
        f"Counting from the highest price down, the bids reached {format_percent(lot['sold'])} at "
        f"{format_price(price, lot['currency'])}. That is the clearing price."
    )
    yield ExplanationStep(text, cite.clearing)


def _explain_no_allocation(
    bid: Bid, lot: LotResult, winners: Sequence[Bid], cite: Paragraphs, *, own: bool
) -> ExplanationStep:
    reason = lot["left_out"].get(bid.id)
    still_counts = "It won nothing, but still counts towards the requirement and the order of charges."
    if reason == "set_aside":
        return ExplanationStep(
            f"The bid was set aside. {LEFT_OUT_REASONS[reason]} {still_counts}", cite.partial_fill
        )
    if reason and not own:
        return ExplanationStep(
            f"The bid was left out. {LEFT_OUT_REASONS[reason]} {still_counts}", cite.allocation
        )
    # A bid below the reserve is below the clearing price too, and the firm is told only that.
    if bid.level < min(winner.level for winner in winners):
        return ExplanationStep("The bid is below the clearing price, so it won nothing.", cite.clearing)
    if reason:
        return ExplanationStep(
            f"The clearing house left the bid out, as the terms allow. {still_counts}", cite.allocation
        )
    text = "An all-or-nothing bid set the clearing price, and then no standard bid wins, even a higher one."
    return ExplanationStep(text, cite.allocation)


def _explain_share(
    bid: Bid, lot: LotResult, winners: Sequence[Bid], cite: Paragraphs, *, own: bool
) -> ExplanationStep:
    level, won = min(winner.level for winner in winners), format_percent(lot["allocations"][bid.id])
    if bid.all_or_nothing:
        text = f"All-or-nothing bids at the clearing price share the whole lot equally: this one gets {won}."
    elif bid.level > level:
        text = f"The bid is above the clearing price, so it wins its whole {won}."
    elif own:
        text = f"Bids at the clearing price share what higher ones leave, by size: this one gets {won}."
    else:
        above = format_size(sum(winner.size for winner in winners if winner.level > level))
        at = format_size(sum(winner.size for winner in winners if winner.level == level))
        text = (
            f"Higher bids take {above}. The bids at the clearing price ask for {at} and share the rest by "
            f"size: ({format_percent(lot['sold'])} − {above}) × {format_size(bid.size)} / {at} = {won}."
        )
    return ExplanationStep(text, cite.allocation)
