"""The other ways to read the terms, among which the clearing house chooses for an auction (docs/rules.md)."""

from dataclasses import dataclass
from enum import StrEnum


class Option(StrEnum):
    """Released cases name these, so the arithmetic of each never changes."""

    THRESHOLDS_FROM_PRICE_PAID = "thresholds_from_price_paid"
    ANY_MISS_COUNTS = "any_miss_counts"
    THRESHOLDS_WITHOUT_ALL_OR_NOTHING = "thresholds_without_all_or_nothing"
    TRANSFER_PASSES_BREACH_ONLY = "transfer_passes_breach_only"
    CUSTOMER_WIN_COUNTS = "customer_win_counts"
    CUSTOMER_BIDS_COUNT = "customer_bids_count"
    RANK_LOT_BY_LOT = "rank_lot_by_lot"
    NO_RANKING = "no_ranking"
    MISS_COSTS_ITS_GROUP = "miss_costs_its_group"


@dataclass(frozen=True, slots=True)
class OptionText:
    title: str
    chosen: str
    """What applies with the option."""
    otherwise: str
    """What applies without it."""

    def rule(self, *, chosen: bool) -> str:
        return self.chosen if chosen else self.otherwise


OPTION_TEXTS = {
    Option.THRESHOLDS_FROM_PRICE_PAID: OptionText(
        "Measure the thresholds from the price paid when bids are few",
        "Where the bids do not add up to the whole lot, the thresholds are measured from the clearing price.",
        "Where the bids do not add up to the whole lot, the thresholds are measured from the lowest bid.",
    ),
    Option.ANY_MISS_COUNTS: OptionText(
        "Count a missed requirement on every lot",
        "Bidding too little on a lot with juniorization switched off makes a party a non-bidder.",
        "Bidding too little on a lot with juniorization switched off does not make a party a non-bidder.",
    ),
    Option.THRESHOLDS_WITHOUT_ALL_OR_NOTHING: OptionText(
        "Leave all-or-nothing bids out of the thresholds of a partial sale",
        "When part of a lot is sold, the thresholds are found without the all-or-nothing bids.",
        "When part of a lot is sold, an all-or-nothing bid cannot win but can still set the thresholds.",
    ),
    Option.TRANSFER_PASSES_BREACH_ONLY: OptionText(
        "Rank a member on its own bids after it transfers its requirement",
        "A member that transferred its requirement is a non-bidder if its affiliate is. Its rank, and whether "
        "it is a winner, are its own.",
        "A member that transferred its requirement shares its affiliate's rank and result, as well as its breach.",
    ),
    Option.CUSTOMER_WIN_COUNTS: OptionText(
        "Count a direct customer's win for its member",
        "A member is also a winner if one of its direct customers wins.",
        "A member is a winner only if a bid that counts as its own wins.",
    ),
    Option.CUSTOMER_BIDS_COUNT: OptionText(
        "Count a direct customer's bids for its member",
        "A direct customer's bids count towards its member's requirement, rank and win.",
        "Only the bids that a member submits count towards its requirement and rank.",
    ),
    Option.RANK_LOT_BY_LOT: OptionText(
        "Rank members lot by lot",
        "A member's rank price is the sum of its average prices on the lots that sold. Where it made no bid, "
        "the clearing price stands in.",
        "A member's rank price is one average of all its bids, across all lots.",
    ),
    Option.NO_RANKING: OptionText(
        "Charge all bidding members together",
        "Non-bidders are charged first. All other members are charged together, whatever they bid.",
        "Non-bidders are charged first, then members in order of their prices, the least competitive first.",
    ),
    Option.MISS_COSTS_ITS_GROUP: OptionText(
        "Limit the cost of a missed requirement to its liquidity group",
        "A missed requirement puts first in line only the part of the member's contribution that matches its "
        "margin in that liquidity group. The rest is ranked, with the lowest valid bid standing in for a "
        "missing bid price.",
        "A missed requirement puts the member's whole contribution first in line.",
    ),
}
