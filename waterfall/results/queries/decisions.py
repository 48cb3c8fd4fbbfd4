"""Describes the clearing house's decisions. Reasons are hidden from users who may not see bidders."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import Q

from auctions.case import DecisionChoice, DecisionKind
from auctions.labels import TOPIC_LABELS
from auctions.models import Consultation, Decision
from auctions.rules import CommitteeTopic
from auctions.rules.bid_reader import read_own_bid
from auctions.rules.case_format import CaseData
from dmsite import money
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.models import Proposal
from waterfall.results.queries.visibility import VisibleResult


@dataclass(frozen=True, slots=True)
class DecisionLine:
    text: str
    decision: Decision | None = None
    reason: str = ""


def describe_choices(
    case: CaseData, outcome: VisibleResult, choices: Iterable[DecisionChoice]
) -> list[DecisionLine]:
    """`case` must be the full case, not the anonymized one."""
    return [
        DecisionLine(text) for choice in sorted(choices) if (text := _describe_choice(case, outcome, choice))
    ]


def describe_decisions(
    case: CaseData, outcome: VisibleResult, decisions: Iterable[Decision]
) -> list[DecisionLine]:
    return [
        DecisionLine(text, row, row.reason if outcome.shows_bidders else "")
        for row in decisions
        if (text := _describe_choice(case, outcome, DecisionChoice(row.kind, row.target, row.value)))
    ]


def proposal_decisions(proposal: Proposal) -> list[Decision]:
    in_force = Q(undone_at=None) | Q(undone_at__gt=proposal.asked_at)
    return list(proposal.auction.decisions.filter(in_force, at__lte=proposal.asked_at).select_related("by"))


def what_if_changes(what_if: WhatIf, outcome: VisibleResult) -> dict[str, Collection[DecisionLine]]:
    case = what_if.undecided
    decisions = (
        what_if.auction.decisions.filter(undone_at=None).select_related("by") if what_if.in_force else ()
    )
    return {
        "added": describe_choices(case, outcome, what_if.choices - what_if.in_force),
        "dropped": describe_choices(case, outcome, what_if.in_force - what_if.choices),
        "kept": describe_decisions(
            case, outcome, (d for d in decisions if (d.kind, d.target, d.value) in what_if.choices)
        ),
    }


def proposal_advice(proposal: Proposal, topics: Collection[CommitteeTopic]) -> list[tuple[str, Consultation]]:
    """The consultations since the close or on the proposal's topics, with their advice."""
    auction = proposal.auction
    asked = auction.consultations.filter(Q(asked_at__gte=auction.closes_at) | Q(topic__in=topics))
    return [(TOPIC_LABELS[CommitteeTopic(row.topic)], row) for row in asked.prefetch_related("advice__by")]


def _describe_choice(case: CaseData, outcome: VisibleResult, choice: DecisionChoice) -> str:
    kind, target, value = choice
    match kind:
        case DecisionKind.FILL:
            return f"Sell {money.format_percent(value)} of lot {target}"
        case DecisionKind.FAIL:
            return f"Fail lot {target}"
        case DecisionKind.OUTSIDE_LIMITS:
            return f"Accept a price outside the limits on lot {target}" if outcome.shows_bidders else ""
        case DecisionKind.EXCLUDE | DecisionKind.INVALIDATE:
            return f"{'Exclude' if kind == DecisionKind.EXCLUDE else 'Invalidate'} {_describe_bid(case, outcome, target)}"
        case DecisionKind.BREACH:
            return f"Find {outcome.names.get(target, 'a member')} in breach"
    customer = f" for {value}" if value and outcome.shows_bidders else ""
    return f"Invalidate unseen the bids of {outcome.names.get(target, 'a bidder')}{customer}"


def _describe_bid(case: CaseData, outcome: VisibleResult, bid_id: str) -> str:
    bid = next((bid for bid in case["bids"] if bid["id"] == bid_id), None)
    if bid is None:
        return "a bid that has since been replaced"
    if not outcome.visible_bid_id(bid_id):
        return f"a bid on lot {bid['lot']}"
    whose = f"{outcome.names[bid['bidder']]}'s" if outcome.shows_bidders else "the"
    price = money.format_money(read_own_bid(bid).price, outcome.result["lots"][bid["lot"]]["currency"])
    return f"{whose} bid for {money.format_percent(bid['size'])} of lot {bid['lot']} at {price}"
