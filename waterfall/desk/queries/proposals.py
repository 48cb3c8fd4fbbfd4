"""A closed auction's pending proposal, and what blocks a new one."""

from auctions.models import Auction, ManualEntry, Mistake, RequestStatus
from auctions.portfolio.queries.accounts import weight_errors
from auctions.rules import CommitteeTopic
from auctions.rules.case_format import CaseData
from waterfall.models import Proposal, Result
from waterfall.rules.result_format import ResultData


def pending_proposal(auction: Auction) -> Proposal | None:
    """The proposal that awaits a second manager, unless something has changed since it was made."""
    if not auction.proposed_at:
        return None
    pending = auction.proposals.filter(standing=RequestStatus.PENDING, asked_at=auction.proposed_at)
    return pending.select_related("asked_by").defer("sealed").last()


def proposal_blockers(auction: Auction) -> list[str]:
    entries = ManualEntry.objects.filter(party__auction=auction, standing=RequestStatus.PENDING)
    mistakes = Mistake.objects.filter(submission__party__auction=auction, standing=RequestStatus.PENDING)
    return [
        *weight_errors(auction),
        *(
            f"Bids entered for {name} await a second manager."
            for name in entries.values_list("party__name", flat=True)
        ),
        *(
            f"{name} has reported a mistake, which awaits an answer."
            for name in mistakes.values_list("submission__party__name", flat=True)
        ),
    ]


def proposal_topics(case: CaseData, result: ResultData) -> list[CommitteeTopic]:
    """The topics on which this result needs the committee's advice [ICC 5.4, 5.5]."""
    outcomes = {lot["outcome"] for lot in result["lots"].values()}
    applies = {
        CommitteeTopic.EXCLUSION: any(bid.get("ruling") == "excluded" for bid in case["bids"]),
        CommitteeTopic.PARTIAL_FILL: "partial" in outcomes,
        CommitteeTopic.FAILED_LOT: "failed" in outcomes,
    }
    return [topic for topic, found in applies.items() if found]


def can_restate(auction: Auction) -> bool:
    """Whether a cost or gain has come in, and this auction has the default's last result."""
    default = auction.default
    last = Result.objects.filter(auction__default=default).values_list("auction", flat=True).last()
    return last == auction.pk and default.costs.filter(charged_at=None).exists()
