"""How a bid came to win what it won, step by step."""

from collections.abc import Iterator, Sequence

from auctions.rules.bid_reader import read_own_bid
from auctions.rules.case_format import CaseData
from auctions.rules.clearing import LEFT_OUT_REASONS
from auctions.rules.paragraphs import Paragraphs
from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.validity import VOID_REASONS
from auctions.rules.values import Bid
from auctions.rules.wording import Step, price_words, size_words, voice
from dmsite.errors import Refused
from dmsite.money import in_words, percent
from waterfall.rules.result_format import LotResult, ResultData


def explain_allocation(case: CaseData, result: ResultData, bid_id: str, *, own: bool) -> list[Step]:
    """From the whole result. With `own`, it gives no other bid's figure and no hint of a price limit."""
    sources = {source["id"]: source for source in case.get("bids") or ()}
    if bid_id not in sources:
        raise Refused("There is no such bid in this auction.")
    bid = read_own_bid(sources[bid_id])._replace(id=bid_id)
    lot, cite = result["lots"][bid.lot], RULEBOOKS[result["rulebook"]].paragraphs
    who, kind = voice(case, sources[bid_id]["bidder"], own=own).who, ", all or nothing," * bid.all_or_nothing
    offer = (
        f"{who} bid for {size_words(bid.size)} of lot {bid.lot}{kind} at a price for 100% of "
        f"{price_words(bid.price, lot['currency'])}."
    )
    steps = [Step(offer, cite.kinds_of_bid)]
    if lot["outcome"] == "withdrawn":
        return [*steps, Step("The lot was withdrawn, so no bid on it counts.", cite.withdrawal)]
    if reason := result["void"].get(bid_id):
        text = f"The bid is void and counts for nothing. {VOID_REASONS[reason]}"
        return [*steps, Step(text, _paragraph_of_void(reason, cite))]
    if lot["price"] is None:
        why = "" if own else f" {lot['failure']}"
        return [*steps, Step(f"The lot was not sold, so the bid won nothing.{why}", cite.failure)]
    winners = [read_own_bid(sources[winner]) for winner in lot["allocations"]]
    steps += _clearing(lot, lot["price"], cite)
    if bid_id not in lot["allocations"]:
        return [*steps, _explain_no_allocation(bid, lot, winners, cite, own=own)]
    won = percent(lot["allocations"][bid_id])
    payment = (
        f"Every winner trades at the clearing price, whatever it bid. For {won} "
        f"of the lot the bidder {in_words(lot['payments'][bid_id], lot['currency'])}."
    )
    return [*steps, _explain_share(bid, lot, winners, cite, own=own), Step(payment, cite.allocation)]


def _paragraph_of_void(reason: str, cite: Paragraphs) -> str:
    return {
        "invalidated": cite.invalidation,
        "below_minimum_size": cite.minimum_size,
        "over_100_percent": cite.most_size,
        "all_or_nothing_not_100": cite.kinds_of_bid,
        "several_all_or_nothing": cite.kinds_of_bid,
    }.get(reason, cite.non_compliant)


def _clearing(lot: LotResult, price: str, cite: Paragraphs) -> Iterator[Step]:
    if lot["outcome"] == "partial":
        yield Step(f"The house chose to sell {percent(lot['sold'])} of the lot.", cite.partial_fill)
    text = (
        f"Counting from the highest price down, the bids reached {percent(lot['sold'])} at "
        f"{price_words(price, lot['currency'])}. That is the clearing price."
    )
    yield Step(text, cite.clearing)


def _explain_no_allocation(
    bid: Bid, lot: LotResult, winners: Sequence[Bid], cite: Paragraphs, *, own: bool
) -> Step:
    reason = lot["left_out"].get(bid.id)
    still_counts = "It won nothing, but still counts towards the requirement and the order of charges."
    if reason == "set_aside":
        return Step(f"The bid was set aside. {LEFT_OUT_REASONS[reason]} {still_counts}", cite.partial_fill)
    if reason and not own:
        return Step(f"The bid was left out. {LEFT_OUT_REASONS[reason]} {still_counts}", cite.allocation)
    # A bid below the reserve is below the clearing price too, and the firm is told only that.
    if bid.level < min(winner.level for winner in winners):
        return Step("The bid is below the clearing price, so it won nothing.", cite.clearing)
    if reason:
        return Step(f"The house left the bid out, as the terms allow. {still_counts}", cite.allocation)
    text = "An all-or-nothing bid set the clearing price, and then no standard bid wins, even a higher one."
    return Step(text, cite.allocation)


def _explain_share(bid: Bid, lot: LotResult, winners: Sequence[Bid], cite: Paragraphs, *, own: bool) -> Step:
    level, won = min(winner.level for winner in winners), percent(lot["allocations"][bid.id])
    if bid.all_or_nothing:
        text = f"All-or-nothing bids at the clearing price share the whole lot equally: this one gets {won}."
    elif bid.level > level:
        text = f"The bid is above the clearing price, so it wins its whole {won}."
    elif own:
        text = f"Bids at the clearing price share what higher ones leave, by size: this one gets {won}."
    else:
        above = size_words(sum(winner.size for winner in winners if winner.level > level))
        at = size_words(sum(winner.size for winner in winners if winner.level == level))
        text = (
            f"Higher bids take {above}. The bids at the clearing price ask for {at} and share the rest by "
            f"size: ({percent(lot['sold'])} − {above}) × {size_words(bid.size)} / {at} = {won}."
        )
    return Step(text, cite.allocation)
