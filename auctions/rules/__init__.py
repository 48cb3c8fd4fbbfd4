"""The auction's rules, as plain exact Python. Numbers in brackets are paragraphs of the terms."""

from auctions.rules.case_reader import case_faults
from auctions.rules.drafts import members_total, requirements_of
from auctions.rules.positions import split_positions
from auctions.rules.rulebooks import RULEBOOKS, Ground, Order, Ranking, Rulebook, Topic, Weight
from auctions.rules.submissions import cash_of, check_submission, covered, meets, price_of
from auctions.rules.validity import VOID_REASONS

__all__ = [
    "RULEBOOKS",
    "VOID_REASONS",
    "Ground",
    "Order",
    "Ranking",
    "Rulebook",
    "Topic",
    "Weight",
    "case_faults",
    "cash_of",
    "check_submission",
    "covered",
    "meets",
    "members_total",
    "price_of",
    "requirements_of",
    "split_positions",
]
