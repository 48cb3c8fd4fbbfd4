"""The decision desk, from the close until the release. A what-if is a GET, because it changes nothing."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.http import HttpResponse, QueryDict
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from auctions import preconditions
from auctions.bidding.actions.decisions import adopt_choices
from auctions.bidding.decision_checks import BID_DECISIONS
from auctions.committee.forms import add_committee_field
from auctions.committee.queries import open_questions
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import Auction, AuctionState
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.queries.parties import PendingRequest, pending_requests
from dmsite.errors import Refused
from dmsite.memo import reusing_results
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import http_status, post_data
from members.models import Role
from members.permissions import AuthenticatedRequest, View
from waterfall.desk.actions import propose_choices, request_proposal
from waterfall.desk.forms import ProposalForm, WhatIfForm
from waterfall.desk.queries.proposals import pending_proposal, proposal_topics
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.ledger.queries import can_see_bidders
from waterfall.results.queries.decisions import what_if_changes
from waterfall.results.queries.sources import from_what_if, what_if_for_user
from waterfall.results.queries.tables import ResultTables
from waterfall.results.queries.visibility import VisibleResult
from waterfall.results.views.shared import open_result_tables, placeholder_page, tables_context
from waterfall.tasks.views import PROPOSED

_WHY_UNAVAILABLE = {
    AuctionState.RELEASED: "The result has been released, so there is nothing left to decide.",
    AuctionState.ABANDONED: "The auction was abandoned, so there is nothing to decide.",
}
_SEALED = "Bids are sealed until the close. The desk opens then, and this page will reload by itself."


def desk_view(*roles: Role) -> Callable[[View], View]:
    """Decorator: passes the URL's what-if to the view, or shows a placeholder until the close is recorded."""

    def decorator(view: View) -> View:
        @auction_view(*roles)
        @wraps(view)
        def wrapper(request: AuthenticatedRequest, ctx: AuctionContext, **kwargs: Any) -> HttpResponse:
            if reason := ctx.unavailable_reason(preconditions.decide):
                status = 409 if request.method == "POST" else 200
                if ctx.state != AuctionState.CLOSED:
                    reason = _WHY_UNAVAILABLE.get(ctx.state, _SEALED)
                return placeholder_page(request, ctx, "Desk", reason, status)
            try:
                what_if = what_if_for_user(ctx, request.GET.get("if", ""))
            except Refused as refusal:
                return placeholder_page(request, ctx, "Desk", str(refusal), http_status(refusal))
            return view(request, ctx, what_if, **kwargs)

        return wrapper

    return decorator


@auction_view(*Role)
def await_close(_request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    """Polled after the closing time, until the scheduler has recorded the close."""
    is_waiting = ctx.state == AuctionState.CLOSED and ctx.unavailable_reason(preconditions.decide)
    return HttpResponse(status=204) if is_waiting else HttpResponseClientRefresh()


def desk_url(what_if: WhatIf) -> str:
    address = reverse("desk", args=[what_if.auction.pk])
    return f"{address}?if={what_if.token}" if what_if.token else address


@reusing_results()
@desk_view(Role.MANAGER, Role.COMMITTEE)
def desk(request: AuthenticatedRequest, ctx: AuctionContext, what_if: WhatIf) -> HttpResponse:
    shows_bidders, query, refusal = can_see_bidders(ctx.user, ctx.auction.default), request.GET, None
    try:
        what_if = WhatIfForm(query).apply_to(what_if, ctx, query.get("lot", ""), shows_bidders=shows_bidders)
    except Refused as found:
        refusal = found
    _rewrite_query(request, what_if)
    tables = open_result_tables(ctx, from_what_if(what_if))
    context, outcome = what_if_context(request, ctx, what_if, tables), tables.outcome
    return render_auction_page(
        request,
        ctx,
        "waterfall/desk/desk.html",
        http_status(refusal) if refusal else 200,
        trying=True,
        refusal=refusal,
        bad_fill=query.get("fill") if refusal else None,
        ruled={
            outcome.visible_bid_id(choice.target)
            for choice in what_if.choices
            if choice.kind in BID_DECISIONS
        },
        accepted=_accepted_small(what_if, outcome),
        pending=pending_proposal(ctx.auction),
        waiting=_pending_requests(ctx),
        question=None
        if ctx.user.is_manager
        else open_questions(ctx.user).filter(auction=ctx.auction).first(),
        **context,
    )


def _pending_requests(ctx: AuctionContext) -> list[PendingRequest]:
    """The unanswered requests, each of which blocks a proposal."""
    return pending_requests(Auction.objects.filter(pk=ctx.auction.pk)) if ctx.user.is_manager else []


def _rewrite_query(request: AuthenticatedRequest, what_if: WhatIf) -> None:
    """Replace the requested change in `request.GET` with the new what-if, as the page's links copy it."""
    query = QueryDict(mutable=True)
    query.update(
        {name: request.GET[name] for name in request.GET if name not in (*WhatIfForm.base_fields, "if")}
    )
    if what_if.token:
        query["if"] = what_if.token
    vars(request)["GET"] = query


def _accepted_small(what_if: WhatIf, outcome: VisibleResult) -> set[str | None]:
    return {
        outcome.visible_bid_id(bid["id"])
        for bid in what_if.undecided["bids"]
        if bid.get("ruling") == "accepted"
    }


def what_if_context(
    request: AuthenticatedRequest, ctx: AuctionContext, what_if: WhatIf, tables: ResultTables
) -> dict[str, Any]:
    return (
        tables_context(request, ctx, tables) | {"what_if": what_if} | what_if_changes(what_if, tables.outcome)
    )


def posted_digest(request: AuthenticatedRequest) -> str:
    """Never empty, so that a form without one is refused."""
    return request.POST.get("seen") or "none"


@desk_view(Role.MANAGER)
def propose(request: AuthenticatedRequest, ctx: AuctionContext, what_if: WhatIf) -> HttpResponse:
    tables = open_result_tables(ctx, from_what_if(what_if))
    auction, context = ctx.auction, what_if_context(request, ctx, what_if, tables)
    source, seen = tables.source, posted_digest(request)
    topics, digest = proposal_topics(source.case, source.result), source.case_digest
    act = partial(request_proposal, shown=digest) if source.stored else propose_choices
    return auction_action_page(
        request,
        ctx,
        add_committee_field(ProposalForm(post_data(request)).for_what_if(what_if), auction, topics),
        partial(act, auction, what_if.choices, by=ctx.user, seen=seen),
        precondition=preconditions.decide,
        template="waterfall/desk/propose.html",
        title="Propose this result",
        submit="Propose this result",
        done="" if source.stored else PROPOSED,
        back=desk_url(what_if),
        then=lambda made: made.get_absolute_url(),
        digest=digest,
        waiting=_pending_requests(ctx),
        pending=pending_proposal(auction),
        **context,
    )


@desk_view(Role.MANAGER)
def adopt_what_if(request: AuthenticatedRequest, ctx: AuctionContext, what_if: WhatIf) -> HttpResponse:
    outcome = open_result_tables(ctx, from_what_if(what_if, compared=False)).outcome
    return auction_action_page(
        request,
        ctx,
        ReasonForm(post_data(request)),
        partial(adopt_choices, ctx.auction, what_if.choices, by=ctx.user, case=what_if.undecided),
        precondition=preconditions.decide,
        closed="" if what_if.differs else "These are the decisions that stand already.",
        template="waterfall/desk/what_if_action.html",
        title="Take these decisions",
        intro="They become the decisions that stand, which the committee and the other managers see on the desk. "
        "Nothing is sold until a result is proposed and released. Any pending proposal becomes void.",
        submit="Take these decisions",
        done="These decisions now stand. Propose the result when you are ready.",
        back=desk_url(what_if),
        then=lambda _: reverse("desk", args=[ctx.auction.pk]),
        **what_if_changes(what_if, outcome),
    )
