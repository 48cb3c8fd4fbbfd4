"""The names that pages, notices and reports give to the rulebooks' terms."""

from datetime import timedelta

from auctions.rules.rulebooks import CommitteeTopic, ExcusalGround

GROUND_LABELS = {
    ExcusalGround.LAW: "Bidding would break the law or the clearing house's rules",
    ExcusalGround.SOVEREIGN: "The lot holds sovereign CDS on the firm's home country",
    ExcusalGround.CAPABILITY: "The firm cannot clear these contracts, or their market makes it inappropriate",
    ExcusalGround.AGREED: "The requirement is inappropriate in the circumstances",
}
TOPIC_LABELS = {
    CommitteeTopic.LOTS: "the lots and their coverage",
    CommitteeTopic.CHANGED_TERMS: "changes to the auction terms",
    CommitteeTopic.POSTPONEMENT: "a postponement",
    CommitteeTopic.WITHDRAWAL: "a withdrawal",
    CommitteeTopic.EXCLUSION: "excluding a bid",
    CommitteeTopic.PARTIAL_FILL: "a partial fill",
    CommitteeTopic.FAILED_LOT: "a failed lot",
    CommitteeTopic.REPEAT: "a repeated auction",
    CommitteeTopic.ABANDONMENT: "abandoning the auction",
}
ACCOUNT_LABELS = {"house": "House", "customer": "Customer", "sponsored": "Sponsored principal"}
# Annex A: what a lot's specifications state.
LOT_FIELD_LABELS = {
    "name": "Description",
    "criteria": "Participation criteria",
    "positions": "Positions",
    "group": "Liquidity group",
    "currency": "Currency of bids",
    "trade_date": "Trade date",
    "min_size": "Minimum bid size",
    "max_bids": "Most bids from one firm",
    "margin": "Margin",
    "juniorization": "Juniorization",
    "modifications": "Modifications to the terms",
}
CONFIDENTIALITY = (
    "I will keep in confidence all that I learn about this default and its auctions. I will pass it on only as "
    "paragraph 2.7 of the auction terms allows: with the clearing house's written consent, where a regulator, a court or "
    "the law demands it, or to a customer who wants to bid and is under the same duty."
)
INSIDE_INFORMATION = (
    "I understand that the portfolio, and the timing and outcome of an auction, may be inside information. My firm "
    "will judge whether it is. If so, we will obey the laws on market abuse, keep it inside the firm and away from "
    "those who trade for clients, not trade on it, and keep a list of insiders (paragraph 7.7)."
)
CUSTOMER_AGREEMENT = (
    "My firm takes part in this auction as a Direct Participating Customer. It is bound by the auction terms and "
    "the clearing house's rules as a member would be, it has made any participation agreement that they ask for, and its "
    "clearing member will clear what it wins."
)


def format_duration(length: timedelta) -> str:
    """A rulebook's period in whole minutes, as "15 minutes", "an hour" or "12 hours"."""
    minutes = length // timedelta(minutes=1)
    if minutes and not minutes % 60:
        return "an hour" if minutes == 60 else f"{minutes // 60} hours"
    return "a minute" if minutes == 1 else f"{minutes} minutes"
