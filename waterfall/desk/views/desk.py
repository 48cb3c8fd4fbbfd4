"""The decision desk, from the close until the release. Trying something is a GET, because it binds nothing."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.http import HttpResponse, QueryDict
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from auctions import preconditions
from auctions.bidding.actions.decisions import ON_BIDS, adopt_choices
from auctions.committee.forms import with_committee
from auctions.committee.queries import open_questions
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.models import Auction, State
from auctions.pages import auction_action, auction_page
from auctions.parties.queries.parties import Waiting, waiting_requests
from dmsite.errors import Refused
from dmsite.records import canonical
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import posted, status_of
from members.models import Role
from members.permissions import Request, View
from waterfall.desk.actions import propose_choices
from waterfall.desk.forms import ProposalForm, TryForm
from waterfall.desk.queries.proposals import pending_proposal, proposal_topics
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.ledger.queries import sees_names
from waterfall.results.queries.decisions import differences
from waterfall.results.queries.sources import from_what_if, what_if_for
from waterfall.results.queries.tables import Figures
from waterfall.results.queries.visibility import Outcome
from waterfall.results.views.shared import figures_for, nothing_yet, tables

_WHY_UNAVAILABLE = {
    State.CLOSED: "Bidding has closed, and the close is being recorded. The desk will open by itself in a moment.",
    State.RELEASED: "The result has been released, so there is nothing left to decide.",
    State.ABANDONED: "The auction was abandoned, so there is nothing to decide.",
}
_SEALED = "Bids are sealed until the close. The desk opens then, and this page will follow by itself."


def at_the_desk(*roles: Role) -> Callable[[View], View]:
    """The view also gets the what-if in its address. Until the close is recorded, it is not called."""

    def guard(view: View) -> View:
        @in_auction(*roles)
        @wraps(view)
        def guarded(request: Request, sight: Sight, **kwargs: Any) -> HttpResponse:
            if sight.why_not(preconditions.decide):
                status = 409 if request.method == "POST" else 200
                return nothing_yet(request, sight, "Desk", _WHY_UNAVAILABLE.get(sight.state, _SEALED), status)
            try:
                what_if = what_if_for(sight, request.GET.get("if", ""))
            except Refused as refusal:
                return nothing_yet(request, sight, "Desk", str(refusal), status_of(refusal))
            return view(request, sight, what_if, **kwargs)

        return guarded

    return guard


@in_auction(*Role)
def await_close(_request: Request, sight: Sight) -> HttpResponse:
    """Polled after the closing time, until the scheduler has recorded the close."""
    is_waiting = sight.state == State.CLOSED and sight.why_not(preconditions.decide)
    return HttpResponse(status=204) if is_waiting else HttpResponseClientRefresh()


def desk_address(what_if: WhatIf) -> str:
    address = reverse("desk", args=[what_if.auction.pk])
    return f"{address}?if={what_if.token}" if what_if.token else address


@at_the_desk(Role.MANAGER, Role.COMMITTEE)
def desk(request: Request, sight: Sight, what_if: WhatIf) -> HttpResponse:
    named, asked, refusal = sees_names(sight.user, sight.auction.default), request.GET, None
    try:
        what_if = TryForm(asked).applied(what_if, sight, asked.get("lot", ""), named=named)
    except Refused as found:
        refusal = found
    _rewrite_query(request, what_if)
    figures = figures_for(sight, from_what_if(what_if))
    context, outcome = what_if_tables(request, sight, what_if, figures), figures.outcome
    return auction_page(
        request,
        sight,
        "waterfall/desk/desk.html",
        status_of(refusal) if refusal else 200,
        trying=True,
        refusal=refusal,
        bad_fill=asked.get("fill") if refusal else None,
        ruled={outcome.shown_id(choice.target) for choice in what_if.choices if choice.kind in ON_BIDS},
        accepted=_accepted_small(what_if, outcome),
        pending=pending_proposal(sight.auction),
        waiting=_waiting(sight),
        question=None
        if sight.user.is_manager
        else open_questions(sight.user).filter(auction=sight.auction).first(),
        **context,
    )


def _waiting(sight: Sight) -> list[Waiting]:
    """The unanswered requests, each of which blocks a proposal."""
    return (
        waiting_requests(Auction.objects.filter(pk=sight.auction.pk), sight.now)
        if sight.user.is_manager
        else []
    )


def _rewrite_query(request: Request, what_if: WhatIf) -> None:
    """Replace the requested change in `request.GET` with the new what-if, as the page's links copy it."""
    query = QueryDict(mutable=True)
    query.update(
        {name: request.GET[name] for name in request.GET if name not in (*TryForm.base_fields, "if")}
    )
    if what_if.token:
        query["if"] = what_if.token
    vars(request)["GET"] = query


def _accepted_small(what_if: WhatIf, outcome: Outcome) -> set[str | None]:
    return {
        outcome.shown_id(bid["id"]) for bid in what_if.undecided["bids"] if bid.get("ruling") == "accepted"
    }


def what_if_tables(request: Request, sight: Sight, what_if: WhatIf, figures: Figures) -> dict[str, Any]:
    return tables(request, sight, figures) | {"what_if": what_if} | differences(what_if, figures.outcome)


def digest_seen(request: Request) -> str:
    """Never empty, so that a form without one is refused."""
    return request.POST.get("seen") or "none"


@at_the_desk(Role.MANAGER)
def propose(request: Request, sight: Sight, what_if: WhatIf) -> HttpResponse:
    figures = figures_for(sight, from_what_if(what_if))
    auction, context = sight.auction, what_if_tables(request, sight, what_if, figures)
    topics = proposal_topics(what_if.case, figures.source.result)
    return auction_action(
        request,
        sight,
        with_committee(ProposalForm(posted(request)).about(what_if), auction, topics),
        partial(propose_choices, auction, what_if.choices, by=sight.user, seen=digest_seen(request)),
        gate=preconditions.decide,
        template="waterfall/desk/propose.html",
        title="Propose this result",
        submit="Propose this result",
        done="The result is proposed. Another manager must release it.",
        back=desk_address(what_if),
        then=lambda proposal: reverse("one_proposal", args=[auction.pk, proposal.pk]),
        digest=canonical.digest(what_if.case),
        waiting=_waiting(sight),
        pending=pending_proposal(auction),
        **context,
    )


@at_the_desk(Role.MANAGER)
def adopt(request: Request, sight: Sight, what_if: WhatIf) -> HttpResponse:
    outcome = figures_for(sight, from_what_if(what_if, compared=False)).outcome
    return auction_action(
        request,
        sight,
        ReasonForm(posted(request)),
        partial(adopt_choices, sight.auction, what_if.choices, by=sight.user),
        gate=preconditions.decide,
        closed="" if what_if.differs else "These are the decisions that stand already.",
        template="waterfall/desk/what_if_action.html",
        title="Take these decisions",
        intro="They become the decisions that stand, which the committee and the other managers see on the desk. "
        "Nothing is sold until a result is proposed and released. Any pending proposal becomes void.",
        submit="Take these decisions",
        done="These decisions now stand. Propose the result when you are ready.",
        back=desk_address(what_if),
        then=lambda _: reverse("desk", args=[sight.auction.pk]),
        **differences(what_if, outcome),
    )
