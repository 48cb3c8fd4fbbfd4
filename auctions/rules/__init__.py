"""The auction's rules, as plain exact Python. Numbers in brackets are paragraphs of the terms."""

from auctions.rules.allocation import allocate_positions
from auctions.rules.bid_preview import bid_warnings, preview_bids
from auctions.rules.case_reader import case_errors, parse_case
from auctions.rules.drafts import draft_requirements, members_total
from auctions.rules.explanations import explain_requirement
from auctions.rules.rulebooks import (
    RULEBOOKS,
    ChargeOrder,
    CommitteeTopic,
    ExcusalGround,
    Ranking,
    RequirementBasis,
    Rulebook,
)
from auctions.rules.submissions import cash_of, check_submission, covered_percent, meets_requirement, price_of
from auctions.rules.validity import VOID_REASONS
from auctions.rules.wording import ExplanationStep

__all__ = [
    "RULEBOOKS",
    "VOID_REASONS",
    "ChargeOrder",
    "CommitteeTopic",
    "ExcusalGround",
    "ExplanationStep",
    "Ranking",
    "RequirementBasis",
    "Rulebook",
    "allocate_positions",
    "bid_warnings",
    "case_errors",
    "cash_of",
    "check_submission",
    "covered_percent",
    "draft_requirements",
    "explain_requirement",
    "meets_requirement",
    "members_total",
    "parse_case",
    "preview_bids",
    "price_of",
]
