"""Which bids are void [ICC 2.9, 3.5, 3.8, 3.12, 4.4; others 2.9, 3.2, 3.5, 3.9, 4.4]."""

from collections.abc import Iterable

from auctions.rules.rulebooks import Rulebook
from auctions.rules.values import Bid, Lot
from dmsite.money import WHOLE_LOT

VOID_REASONS = {
    "invalidated": "The clearing house ruled that it does not count.",
    "all_or_nothing_not_allowed": "These terms have no all-or-nothing bids.",
    "all_or_nothing_not_100": "An all-or-nothing bid must be for 100% of the lot.",
    "below_minimum_size": "It is smaller than the lot's minimum bid size.",
    "too_many_bids": "The bidder made more bids than the lot allows.",
    "several_all_or_nothing": "The bidder made more than one all-or-nothing bid on the lot.",
    "over_100_percent": "The bidder's standard bids add up to more than 100% of the lot.",
}


def void_bids(rulebook: Rulebook, lot: Lot, bids: Iterable[Bid]) -> dict[str, str]:
    """Among one bidder's bids on one lot, the void ones, each with the first reason that fits."""
    void: dict[str, str] = {}
    standard: list[Bid] = []
    all_or_nothing: list[Bid] = []
    standard_size = 0
    for bid in bids:
        if bid.ruling == "invalidated":
            void[bid.id] = "invalidated"
        elif bid.all_or_nothing and not rulebook.all_or_nothing:
            void[bid.id] = "all_or_nothing_not_allowed"
        elif bid.all_or_nothing and bid.size != WHOLE_LOT:
            void[bid.id] = "all_or_nothing_not_100"
        elif bid.size < lot.min_size and bid.ruling != "accepted":
            void[bid.id] = "below_minimum_size"
        elif bid.all_or_nothing:
            all_or_nothing.append(bid)
        else:
            standard.append(bid)
            standard_size += bid.size

    if lot.max_bids is not None and len(standard) + len(all_or_nothing) > lot.max_bids:
        return void | {bid.id: "too_many_bids" for bid in standard + all_or_nothing}
    if len(all_or_nothing) > 1:
        void |= {bid.id: "several_all_or_nothing" for bid in all_or_nothing}
    if standard_size > WHOLE_LOT:
        void |= {bid.id: "over_100_percent" for bid in standard}
    return void
