"""The house's decisions in words, for one who sees that outcome. Without names, there is no free text."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import Q

from auctions.case import Choice, Kind
from auctions.labels import TOPICS
from auctions.models import Consultation, Decision
from auctions.rules import Topic
from auctions.rules.bid_reader import read_own_bid
from auctions.rules.case_format import CaseData
from dmsite import money
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.models import Proposal
from waterfall.results.queries.visibility import Outcome


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    decision: Decision | None = None
    reason: str = ""


def lines(case: CaseData, outcome: Outcome, choices: Iterable[Choice]) -> list[Line]:
    """`case` is the whole one."""
    return [Line(text) for choice in sorted(choices) if (text := _words(case, outcome, choice))]


def taken(case: CaseData, outcome: Outcome, decisions: Iterable[Decision]) -> list[Line]:
    return [
        Line(text, row, row.reason if outcome.named else "")
        for row in decisions
        if (text := _words(case, outcome, Choice(row.kind, row.target, row.value)))
    ]


def decisions_behind(proposal: Proposal) -> list[Decision]:
    standing = Q(undone_at=None) | Q(undone_at__gt=proposal.asked_at)
    return list(proposal.auction.decisions.filter(standing, at__lte=proposal.asked_at).select_related("by"))


def differences(what_if: WhatIf, outcome: Outcome) -> dict[str, Collection[Line]]:
    case = what_if.undecided
    decisions = (
        what_if.auction.decisions.filter(undone_at=None).select_related("by") if what_if.standing else ()
    )
    return {
        "added": lines(case, outcome, what_if.choices - what_if.standing),
        "dropped": lines(case, outcome, what_if.standing - what_if.choices),
        "kept": taken(
            case, outcome, (d for d in decisions if (d.kind, d.target, d.value) in what_if.choices)
        ),
    }


def advice_on(proposal: Proposal, topics: Collection[Topic]) -> list[tuple[str, Consultation]]:
    """What the committee was asked since the close, or about what is proposed, and had said by the answer."""
    auction = proposal.auction
    asked = auction.consultations.filter(Q(asked_at__gte=auction.closes_at) | Q(topic__in=topics))
    return [(TOPICS[Topic(row.topic)], row) for row in asked.prefetch_related("advice__by")]


def _words(case: CaseData, outcome: Outcome, choice: Choice) -> str:
    kind, target, value = choice
    match kind:
        case Kind.FILL:
            return f"Sell {money.percent(value)} of lot {target}"
        case Kind.FAIL:
            return f"Fail lot {target}"
        case Kind.OUTSIDE_LIMITS:
            return f"Accept a price outside the limits on lot {target}" if outcome.named else ""
        case Kind.EXCLUDE | Kind.INVALIDATE:
            return f"{'Exclude' if kind == Kind.EXCLUDE else 'Invalidate'} {_bid(case, outcome, target)}"
        case Kind.BREACH:
            return f"Find {outcome.names.get(target, 'a member')} in breach"
    customer = f" for {value}" if value and outcome.named else ""
    return f"Invalidate unseen the bids of {outcome.names.get(target, 'a bidder')}{customer}"


def _bid(case: CaseData, outcome: Outcome, bid_id: str) -> str:
    bid = next((bid for bid in case["bids"] if bid["id"] == bid_id), None)
    if bid is None:
        return "a bid that has since been replaced"
    if not outcome.shown_id(bid_id):
        return f"a bid on lot {bid['lot']}"
    whose = f"{outcome.names[bid['bidder']]}'s" if outcome.named else "the"
    price = money.with_currency(read_own_bid(bid).price, outcome.result["lots"][bid["lot"]]["currency"])
    return f"{whose} bid for {money.percent(bid['size'])} of lot {bid['lot']} at {price}"
