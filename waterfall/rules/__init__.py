"""Who pays, as plain exact Python: a case's or a ledger's JSON goes in and its result's JSON comes out."""

from auctions.rules import ExplanationStep, explain_requirement
from waterfall.rules.book import ranked_book
from waterfall.rules.desk_hints import Hint, review_hints
from waterfall.rules.dispatch import replay
from waterfall.rules.explanations.allocations import explain_allocation
from waterfall.rules.explanations.charges import explain_charge
from waterfall.rules.fills import loss_by_fill, loss_curves
from waterfall.rules.interpretations import INTERPRETATIONS
from waterfall.rules.marks import prices_just_bid, unsold_at_mark
from waterfall.rules.privacy import own_part
from waterfall.rules.result import exact_shares
from waterfall.rules.settlement import loss_from_payments
from waterfall.rules.summaries import charge_differences, loss_by_payer_group, summarize_layers

__all__ = [
    "INTERPRETATIONS",
    "ExplanationStep",
    "Hint",
    "charge_differences",
    "exact_shares",
    "explain_allocation",
    "explain_charge",
    "explain_requirement",
    "loss_by_fill",
    "loss_by_payer_group",
    "loss_curves",
    "loss_from_payments",
    "own_part",
    "prices_just_bid",
    "ranked_book",
    "replay",
    "review_hints",
    "summarize_layers",
    "unsold_at_mark",
]
