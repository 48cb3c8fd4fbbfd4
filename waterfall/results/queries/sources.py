"""The four things whose figures a page can show: a what-if, a restatement, a proposal and a statement."""

from dataclasses import dataclass, field
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404
from django.shortcuts import get_object_or_404

from auctions.case import with_choices
from auctions.context import Sight
from auctions.models import Auction, State
from auctions.rules.case_format import CaseData
from waterfall.cases import opened, restated_case
from waterfall.desk.queries.what_ifs import WhatIf, what_if_of
from waterfall.ledger.queries import sees_names
from waterfall.models import Proposal, Result
from waterfall.rules import replay
from waterfall.rules.marks import Marks
from waterfall.rules.result_format import ResultData


@dataclass(frozen=True, slots=True)
class Source:
    """It holds every firm's figures, so show it only to the house, through `outcome_for`."""

    key: str
    """How the addresses of its charts and explanations name it."""
    case: CaseData
    result: ResultData
    before: ResultData | None = None
    """The result that it is compared with: the one that stands, or the statement before."""
    marks: Marks = field(default_factory=dict)
    """Empty once the lots have been decided."""
    token: str = ""

    @property
    def is_restatement(self) -> bool:
        return self.before is not None and not self.marks

    @property
    def query(self) -> str:
        return f"{urlencode({'if': self.token})}&" if self.token else ""


def marks_of(auction: Auction) -> Marks:
    return dict(auction.lots.values_list("code", "mark"))


def from_what_if(what_if: WhatIf, *, compared: bool = True) -> Source:
    before = (
        replay(with_choices(what_if.undecided, what_if.standing)) if compared and what_if.differs else None
    )
    return Source(
        "desk", what_if.case, replay(what_if.case), before, marks_of(what_if.auction), what_if.token
    )


def from_restatement(auction: Auction) -> Source:
    case = restated_case(auction)
    return Source("restatement", case, replay(case), _result_in(auction.results.last()))


def from_proposal(proposal: Proposal) -> Source:
    auction, key = proposal.auction, f"proposal-{proposal.pk}"
    case: CaseData = proposal.content(auction)["case"]
    if not proposal.is_restatement:
        return Source(key, case, replay(case), marks=marks_of(auction))
    earlier = auction.results.filter(released_at__lte=proposal.asked_at).exclude(proposal=proposal)
    return Source(key, case, replay(case), _result_in(earlier.last()))


def from_statement(row: Result) -> Source:
    statement = opened(row)
    earlier = row.auction.results.filter(version=row.version - 1).first() if row.version > 1 else None
    return Source(f"statement-{row.version}", statement.case, statement.result, _result_in(earlier))


def _result_in(row: Result | None) -> ResultData | None:
    return opened(row).result if row else None


def what_if_for(sight: Sight, token: str) -> WhatIf:
    return what_if_of(sight.auction, token, sees_limits=sees_names(sight.user, sight.auction.default))


def proposal_in(auction: Auction, proposal_id: UUID) -> Proposal:
    """Nothing was sold in an abandoned auction, so its bids are never shown."""
    if auction.state == State.ABANDONED:
        raise Http404
    return get_object_or_404(auction.proposals.select_related("asked_by", "answered_by"), pk=proposal_id)


def statement_in(auction: Auction, version: str) -> Result:
    if not (version.isdecimal() and len(version) < 9):
        raise Http404
    return get_object_or_404(auction.results, version=int(version))


def source_of(sight: Sight, key: str, token: str) -> Source:
    """The source that a `key` names. A firm has only released statements."""
    kind, _, which = key.partition("-")
    if kind == "statement":
        return from_statement(statement_in(sight.auction, which))
    if sight.user.is_house and kind == "proposal":
        try:
            proposal_id = UUID(which)
        except ValueError:
            raise Http404 from None
        return from_proposal(proposal_in(sight.auction, proposal_id))
    if sight.user.is_house and key == "desk":
        return from_what_if(what_if_for(sight, token), compared=False)
    if sight.user.is_manager and key == "restatement":
        return from_restatement(sight.auction)
    raise Http404
