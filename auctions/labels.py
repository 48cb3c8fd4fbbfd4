"""The names that pages, notices and reports give to the rulebooks' terms."""

from datetime import timedelta

from auctions.models import LotTerm
from auctions.rules.rulebooks import CommitteeTopic, ExcusalGround, Rulebook
from dmsite import money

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


def describe_term(term: LotTerm) -> str:
    parts = [
        term.barred and "barred from bidding, with any bids void",
        term.excused and "excused",
        term.requirement is not None and f"requirement set at {money.format_percent(term.requirement)}",
        term.may_bid_small and "may bid below the minimum size",
    ]
    return "; ".join(part for part in parts if part) or "the ordinary terms"


def deposit_due(rulebook: Rulebook) -> str:
    """A direct customer's deposit as text, or "" if the rulebook asks for none."""
    if not rulebook.customer_deposit:
        return ""
    return money.format_money(rulebook.customer_deposit, rulebook.customer_deposit_currency)
