"""The auction's rules, as plain exact Python. Numbers in brackets are paragraphs of the terms."""

from auctions.rules.allocation import split_positions
from auctions.rules.bid_preview import oddities, outlook
from auctions.rules.case_reader import case_faults, parse_case
from auctions.rules.drafts import members_total, requirements_of
from auctions.rules.explanations import explain_requirement
from auctions.rules.rulebooks import RULEBOOKS, Ground, Order, Ranking, Rulebook, Topic, Weight
from auctions.rules.submissions import cash_of, check_submission, covered, meets, price_of
from auctions.rules.validity import VOID_REASONS
from auctions.rules.wording import Step

__all__ = [
    "RULEBOOKS",
    "VOID_REASONS",
    "Ground",
    "Order",
    "Ranking",
    "Rulebook",
    "Step",
    "Topic",
    "Weight",
    "case_faults",
    "cash_of",
    "check_submission",
    "covered",
    "explain_requirement",
    "meets",
    "members_total",
    "oddities",
    "outlook",
    "parse_case",
    "price_of",
    "requirements_of",
    "split_positions",
]
