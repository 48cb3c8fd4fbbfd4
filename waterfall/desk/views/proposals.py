"""A proposed result or restatement, and the second manager's answer to it."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse, HttpResponseRedirect
from django.urls import reverse

from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import AuctionState, RequestStatus
from auctions.pages import AUCTION_LAYOUT, header_context, render_auction_page
from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import action_page, post_data
from members.models import Role
from members.permissions import AuthenticatedRequest, reauthentication_required
from waterfall.desk import actions
from waterfall.desk.queries.proposals import pending_proposal, proposal_topics
from waterfall.models import Proposal, Task
from waterfall.results.actions.release import release as release_proposal
from waterfall.results.actions.release import request_release
from waterfall.results.queries.decisions import describe_decisions, proposal_advice, proposal_decisions
from waterfall.results.queries.sources import from_proposal, get_proposal_or_404
from waterfall.results.queries.tables import ResultTables
from waterfall.results.views.shared import (
    STAFF_AND_COMMITTEE,
    ledger_context,
    open_result_tables,
    placeholder_page,
    tables_context,
)
from waterfall.tasks.sizes import has_large_result


def rationale_context(proposal: Proposal, tables: ResultTables) -> dict[str, Any]:
    """For waterfall/desk/parts/grounds.html."""
    source = tables.source
    return {
        "proposal": proposal,
        "decisions": describe_decisions(source.case, tables.outcome, proposal_decisions(proposal)),
        "advice": proposal_advice(proposal, proposal_topics(source.case, source.result)),
    }


@auction_view(*STAFF_AND_COMMITTEE)
def latest_proposal(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    proposal = pending_proposal(auction) or auction.proposals.last()
    if proposal is None or auction.state == AuctionState.ABANDONED:
        text = "No result awaits its release. After the close, a manager proposes one from the desk."
        return placeholder_page(request, ctx, "Proposal", text)
    return _page(request, ctx, proposal)


@auction_view(*STAFF_AND_COMMITTEE)
def proposal_detail(request: AuthenticatedRequest, ctx: AuctionContext, proposal_id: UUID) -> HttpResponse:
    return _page(request, ctx, get_proposal_or_404(ctx.auction, proposal_id))


def _page(request: AuthenticatedRequest, ctx: AuctionContext, proposal: Proposal) -> HttpResponse:
    if proposal.standing == RequestStatus.GRANTED:
        return HttpResponseRedirect(
            f"{reverse('result', args=[ctx.auction.pk])}?version={proposal.result.version}"
        )
    tables = open_result_tables(ctx, from_proposal(proposal))
    context = tables_context(request, ctx, tables) | rationale_context(proposal, tables)
    # Paging must stay on this proposal, even if another takes its place.
    address = reverse("one_proposal", args=[ctx.auction.pk, proposal.pk])
    is_pending = pending_proposal(ctx.auction) == proposal
    return render_auction_page(
        request,
        ctx,
        "waterfall/desk/proposal.html",
        awaits=is_pending,
        address=address,
        reloads=True,
        **context,
    )


def _release_in_progress(proposal: Proposal) -> Task | None:
    releases = proposal.auction.tasks.filter(kind=Task.Kind.RELEASE, key=str(proposal.pk))
    return releases.filter(stage=Task.Stage.WORKING).first()


def _why_not_pending(proposal: Proposal) -> str:
    if not proposal.is_pending:
        return "That proposal has already been released or sent back."
    is_void = pending_proposal(proposal.auction) != proposal
    return "Something has changed since that proposal was made, so it is void." if is_void else ""


@auction_view(Role.MANAGER)
def release(request: AuthenticatedRequest, ctx: AuctionContext, proposal_id: UUID) -> HttpResponse:
    return _release(request, ctx=ctx, proposal=get_proposal_or_404(ctx.auction, proposal_id))


@reauthentication_required
def _release(request: AuthenticatedRequest, ctx: AuctionContext, proposal: Proposal) -> HttpResponse:
    is_long = has_large_result(ctx.auction)
    if is_long and (task := _release_in_progress(proposal)):
        return HttpResponseRedirect(task.get_absolute_url())
    tables, what = (
        open_result_tables(ctx, from_proposal(proposal)),
        "restatement" if proposal.is_restatement else "result",
    )
    own = "Another manager must release what you proposed." if proposal.asked_by == ctx.user else ""
    return action_page(
        request,
        Form(post_data(request)),
        partial(request_release if is_long else release_proposal, proposal, by=ctx.user),
        template="waterfall/desk/release.html",
        layout=AUCTION_LAYOUT,
        closed=_why_not_pending(proposal) or own,
        title=f"Release the {what}",
        submit=f"Release the {what}",
        done="" if is_long else f"The {what} is released, and every firm has been told.",
        back=reverse("one_proposal", args=[ctx.auction.pk, proposal.pk]),
        then=lambda made: (
            made.get_absolute_url() if isinstance(made, Task) else reverse("result", args=[ctx.auction.pk])
        ),
        figures=tables,
        currency=ctx.auction.default.currency,
        **header_context(ctx) | rationale_context(proposal, tables) | ledger_context(request, ctx, tables),
    )


@auction_view(Role.MANAGER)
def send_back(request: AuthenticatedRequest, ctx: AuctionContext, proposal_id: UUID) -> HttpResponse:
    proposal = get_proposal_or_404(ctx.auction, proposal_id)
    return action_page(
        request,
        ReasonForm(post_data(request)),
        partial(actions.send_back, proposal, by=ctx.user),
        layout=AUCTION_LAYOUT,
        closed=_why_not_pending(proposal),
        title="Send the proposal back",
        intro="Nothing is released. The decisions still stand, and any manager can change them and propose again.",
        submit="Send it back",
        done="The proposal is sent back.",
        back=reverse("one_proposal", args=[ctx.auction.pk, proposal.pk]),
        **header_context(ctx),
    )
