"""The sources of a page's figures: a what-if, a restatement, a proposal and a statement."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404
from django.shortcuts import get_object_or_404

from auctions.context import AuctionContext
from auctions.models import Auction, AuctionState
from auctions.rules.case_format import CaseData
from waterfall.cases import decrypt_statement
from waterfall.desk.queries.proposals import pending_proposal
from waterfall.desk.queries.what_ifs import WhatIf, load_what_if
from waterfall.ledger.effects import LedgerEffect, effect_of_result
from waterfall.ledger.queries import can_see_bidders
from waterfall.ledger.releases import pending_release
from waterfall.models import Proposal, Result
from waterfall.rules import replay
from waterfall.rules.marks import Marks
from waterfall.rules.result_format import ResultData


@dataclass(frozen=True, slots=True)
class ResultSource:
    """It holds every firm's figures, so show it only to the clearing house, through `visible_result`."""

    key: str
    """Identifies the source in the URLs of its charts and explanations."""
    case: CaseData
    result: ResultData
    before: ResultData | None = None
    """The result that it is compared with: the one that stands, or the statement before."""
    marks: Marks = field(default_factory=dict)
    """Empty once the lots have been decided."""
    token: str = ""
    load_effect: Callable[[], LedgerEffect | None] = lambda: None
    """What the ledger makes of it. Charts and explanations do not need that, so it is loaded on demand."""

    @property
    def is_restatement(self) -> bool:
        return self.before is not None and not self.marks

    @property
    def query(self) -> str:
        return f"{urlencode({'if': self.token})}&" if self.token else ""


def lot_marks(auction: Auction) -> Marks:
    return dict(auction.lots.values_list("code", "mark"))


def from_what_if(what_if: WhatIf, *, compared: bool = True) -> ResultSource:
    before = replay(what_if.case_with(what_if.in_force)) if compared and what_if.differs else None
    return ResultSource(
        "desk",
        what_if.case,
        replay(what_if.case),
        before,
        lot_marks(what_if.auction),
        what_if.token,
        partial(what_if.ledger.effect, what_if.case),
    )


def from_proposal(proposal: Proposal) -> ResultSource:
    auction, key = proposal.auction, f"proposal-{proposal.pk}"
    case: CaseData = proposal.decrypt_content(auction)["case"]
    if not proposal.is_restatement:
        return ResultSource(
            key,
            case,
            replay(case),
            marks=lot_marks(auction),
            load_effect=partial(_effect_of_proposal, proposal, case),
        )
    earlier = auction.results.filter(released_at__lte=proposal.asked_at).exclude(proposal=proposal)
    return ResultSource(key, case, replay(case), _decrypt_result(earlier.last()))


def _effect_of_proposal(proposal: Proposal, case: CaseData) -> LedgerEffect | None:
    """The ledger has moved on from one that is no longer pending."""
    is_pending = pending_proposal(proposal.auction) == proposal
    return pending_release(proposal.auction).effect(case) if is_pending else None


def from_statement(row: Result) -> ResultSource:
    statement = decrypt_statement(row)
    earlier = row.auction.results.filter(version=row.version - 1).first() if row.version > 1 else None
    return ResultSource(
        f"statement-{row.version}",
        statement.case,
        statement.result,
        _decrypt_result(earlier),
        load_effect=partial(effect_of_result, row),
    )


def _decrypt_result(row: Result | None) -> ResultData | None:
    return decrypt_statement(row).result if row else None


def what_if_for_user(ctx: AuctionContext, token: str) -> WhatIf:
    return load_what_if(ctx.auction, token, can_see_limits=can_see_bidders(ctx.user, ctx.auction.default))


def get_proposal_or_404(auction: Auction, proposal_id: UUID) -> Proposal:
    """Nothing was sold in an abandoned auction, so its bids are never shown."""
    if auction.state == AuctionState.ABANDONED:
        raise Http404
    return get_object_or_404(auction.proposals.select_related("asked_by", "answered_by"), pk=proposal_id)


def get_result_or_404(auction: Auction, version: str) -> Result:
    if not (version.isdecimal() and len(version) < 9):
        raise Http404
    return get_object_or_404(auction.results, version=int(version))


def load_source(ctx: AuctionContext, key: str, token: str) -> ResultSource:
    """The source that a `key` names. A firm has only released statements."""
    kind, _, which = key.partition("-")
    if kind == "statement":
        return from_statement(get_result_or_404(ctx.auction, which))
    if ctx.user.is_house and kind == "proposal":
        try:
            proposal_id = UUID(which)
        except ValueError:
            raise Http404 from None
        return from_proposal(get_proposal_or_404(ctx.auction, proposal_id))
    if ctx.user.is_house and key == "desk":
        return from_what_if(what_if_for_user(ctx, token), compared=False)
    raise Http404
