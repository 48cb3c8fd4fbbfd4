"""The sources of a page's figures: a what-if, a restatement, a proposal and a statement."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404
from django.shortcuts import get_object_or_404

from auctions.case import DecisionChoice, choices_in_force, with_choices
from auctions.context import AuctionContext
from auctions.models import Auction, AuctionState
from auctions.rules.case_format import CaseData
from dmsite.records import canonical
from waterfall.cases import CaseInputs, decrypt_statement, load_inputs
from waterfall.desk.queries.proposals import pending_proposal
from waterfall.desk.queries.what_ifs import WhatIf, load_what_if
from waterfall.ledger.effects import LedgerEffect, effect_of_result, effect_on
from waterfall.ledger.events import today
from waterfall.ledger.queries import can_see_bidders
from waterfall.ledger.releases import pending_release
from waterfall.models import Proposal, Result
from waterfall.results.queries.stored_figures import (
    CaseFigures,
    case_request,
    decided_case_figures,
    what_if_request,
)
from waterfall.results.queries.visibility import VisibleResult, visible_result
from waterfall.rules import Hint, loss_by_fill, prices_just_bid, replay, review_hints
from waterfall.rules.fills import LossCurve
from waterfall.rules.ledger.events import Release
from waterfall.rules.ledger.reader import read_event
from waterfall.rules.marks import Marks
from waterfall.rules.option_effects import OptionEffect, option_effects
from waterfall.rules.result_format import ResultData
from waterfall.tasks.sizes import is_large_case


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
    stored: CaseFigures | None = None
    """For a large case. Whatever clears its lots again must come from here, or the request would take too long."""

    @property
    def case_digest(self) -> str:
        return self.stored.digest if self.stored else canonical.digest(self.case)

    def visible_to(self, ctx: AuctionContext) -> VisibleResult:
        digest = self.stored.digest if self.stored else ""
        return visible_result(ctx.user, ctx.auction.default, self.case, self.result, large_digest=digest)

    def hints(self) -> list[Hint]:
        if not self.marks:
            return []
        return self.stored.hints() if self.stored else review_hints(self.case, self.result, self.marks)

    def curve(self, lot: str) -> LossCurve:
        if self.stored:
            return self.stored.curve(lot)
        return loss_by_fill(self.case, lot, self.marks, prices_just_bid(self.case, self.result, self.marks))

    def option_effects(self) -> list[OptionEffect]:
        return self.stored.option_effects() if self.stored else option_effects(self.case)

    @property
    def is_restatement(self) -> bool:
        return self.before is not None and not self.marks

    @property
    def query(self) -> str:
        return f"{urlencode({'if': self.token})}&" if self.token else ""


def lot_marks(auction: Auction) -> Marks:
    return dict(auction.lots.values_list("code", "mark"))


def from_what_if(what_if: WhatIf, *, compared: bool = True) -> ResultSource:
    inputs, before = what_if.inputs, None
    marks = {code: lot.mark for code, lot in inputs.book.lots.items()}
    if compared and what_if.differs:
        before = from_what_if(replace(what_if, choices=what_if.in_force)).result
    if not inputs.is_large:
        case = what_if.case
        effect = partial(inputs.ledger.effect, case)
        return ResultSource("desk", case, replay(case), before, marks, what_if.token, effect)
    request = what_if_request(inputs.digest, what_if.choices)
    decided = decided_case_figures(what_if.auction, request)
    stored = CaseFigures(what_if.auction, request, decided["digest"], marks)
    case = with_choices(inputs.undecided, what_if.choices) | {"other_losses": decided["other_losses"]}
    effect = partial(_stored_effect, inputs, what_if.choices)
    return ResultSource("desk", case, stored.result(), before, marks, what_if.token, effect, stored)


def _stored_effect(inputs: CaseInputs, choices: Iterable[DecisionChoice]) -> LedgerEffect | None:
    pending = inputs.ledger
    if not pending.adds_to_result:
        return None
    decided = decided_case_figures(pending.auction, what_if_request(inputs.digest, choices))
    state = pending.ledger.state
    event = read_event(decided["event"], state.currency)
    assert isinstance(event, Release)
    return effect_on(state, replace(event, date=today(state)))


def from_proposal(proposal: Proposal) -> ResultSource:
    auction, key, digest = proposal.auction, f"proposal-{proposal.pk}", proposal.case_digest
    case: CaseData = proposal.decrypt_content(auction)["case"]
    marks, stored = {} if proposal.is_restatement else lot_marks(auction), None
    if is_large_case(case):
        stored = CaseFigures(auction, case_request(digest, {"proposal": str(proposal.pk)}), digest, marks)
    result = stored.result() if stored else replay(case)
    if not proposal.is_restatement:
        effect = partial(_effect_of_proposal, proposal, case)
        return ResultSource(key, case, result, marks=marks, load_effect=effect, stored=stored)
    earlier = auction.results.filter(released_at__lte=proposal.asked_at).exclude(proposal=proposal)
    return ResultSource(key, case, result, _decrypt_result(earlier.last()), stored=stored)


def _effect_of_proposal(proposal: Proposal, case: CaseData) -> LedgerEffect | None:
    """The ledger has moved on from one that is no longer pending."""
    auction = proposal.auction
    if pending_proposal(auction) != proposal:
        return None
    if is_large_case(case):
        return _stored_effect(load_inputs(auction), choices_in_force(auction))
    return pending_release(auction).effect(case)


def from_statement(row: Result) -> ResultSource:
    statement = decrypt_statement(row)
    earlier = row.auction.results.filter(version=row.version - 1).first() if row.version > 1 else None
    request = case_request(row.case_digest, {"version": row.version})
    return ResultSource(
        f"statement-{row.version}",
        statement.case,
        statement.result,
        _decrypt_result(earlier),
        load_effect=partial(effect_of_result, row),
        stored=CaseFigures(row.auction, request, row.case_digest, {})
        if is_large_case(statement.case)
        else None,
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
