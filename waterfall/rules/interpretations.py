"""Every place where the terms are silent or can be read two ways, and what this product does there."""

INTERPRETATIONS = {
    "equal_shares": "The terms leave it to the clearing house how to divide the requirement. It is divided equally.",
    "excusal_not_shared": "When a party is excused from a lot, the other requirements stay as they are.",
    "own_submission_only": (
        "A direct customer's bids do not help its member to meet a requirement. Only what the member "
        "itself submits does, as it was before the terms were amended."
    ),
    "juniorization_switch": (
        "Juniorization can be switched off for a lot only where the terms name that power. A general "
        "power to disapply provisions is not taken to include it."
    ),
    "minimum_size_included": "A bid of exactly the minimum size is valid, as the terms' annex has it.",
    "excess_voids_all": (
        "The terms forbid too many bids, a second all-or-nothing bid and bids for over 100%, without saying "
        "which bids fall. All the bids that make up the excess are void."
    ),
    "rulings": (
        "Under every rulebook the clearing house can exclude a bid, which then still counts for its bidder, or "
        "invalidate it, and then it counts for nothing. It has no other way to depart from pro rata."
    ),
    "set_aside_still_counts": (
        "When part of a lot is sold, an all-or-nothing bid cannot win or set the price. It still meets its "
        "bidder's requirement and counts towards its place in the order of charges."
    ),
    "miss_not_counted": (
        "Bidding too little on a lot that is withdrawn, or has juniorization switched off, does not make "
        "a party a non-bidder."
    ),
    "miss_juniorizes_all": (
        "A missed requirement puts the member's whole contribution first in line, not only the part for "
        "that liquidity group, because the terms prevail over the clearing house's policy."
    ),
    "bid_price_as_outlined": (
        "The terms only outline the bid price. It is the average of a member's best standard bids up to "
        "its requirement, or the price of its all-or-nothing bid if that is higher."
    ),
    "bid_price_without_requirement": (
        "For a party that bid without a requirement, the average runs over all its standard bids."
    ),
    "transfer_follows_affiliate": (
        "A member that transferred its requirement shares its affiliate's rank and result, and not only "
        "its breach. Otherwise a transfer would shelter a fund."
    ),
    "thin_book_price": (
        "Where the bids do not add up to the whole lot, the thresholds are measured from the lowest of them."
    ),
    "excused_for_any_reason": (
        "A party with no requirement and no bid on a lot stands as excused, whatever the reason why it "
        "had no requirement."
    ),
    "nothing_sold": (
        "When no lot sells, bids set no order. All members' funds are charged together, then the clearing house's, "
        "then all assessments. No deposit is charged."
    ),
    "ranked_without_sale": "Members are put in order even though no lot was sold.",
    "rank_across_lots": "A member has one rank price, averaged over its bids on all lots, failed ones too.",
    "one_ranking": "The weighted bid prices of all the lots that sold are added up into one ranking.",
    "clearing_price_stands_in": (
        "On a lot where a ranked member had no requirement, the clearing price takes the place of its "
        "bid price."
    ),
    "unranked_join_highest": (
        "Members without a rank price share the step of the highest rank, or have a step of their own if "
        "nobody is ranked."
    ),
    "house_last": "The clearing house's fund goes just before the first winner's. With no such winner, it goes last.",
    "house_early": (
        "Where a winner ranks below a member that won nothing, the members keep their order, and the "
        "house's fund goes in before that winner."
    ),
    "first_layers": (
        "The auction terms order only the guaranty fund and assessments. Before them come the defaulter's "
        "margin and fund, then the clearing house's initial contribution and insurance, as is usual."
    ),
    "later_auction": "A later auction of the same default sets a new order, for what the earlier ones left.",
    "late_costs": (
        "A cost or gain that arrives after the last auction changes that auction's other losses. The same "
        "order is run again, and the differences are charged or returned."
    ),
    "second_auction": (
        "In a second auction each party starts from the same percentage as in the first, now of the "
        "smaller lot."
    ),
}
