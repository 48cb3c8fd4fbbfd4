"""A proposed result or restatement, and the second manager's answer to it."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse, HttpResponseRedirect
from django.urls import reverse

from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.models import Standing, State
from auctions.pages import AUCTION_LAYOUT, auction_page, header_of
from dmsite.errors import Refused
from dmsite.records import canonical
from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import action_page, posted
from members.models import Role
from members.permissions import Request, fresh_sign_in
from waterfall.desk import actions
from waterfall.desk.forms import NoteForm
from waterfall.desk.queries.proposals import pending_proposal, proposal_topics
from waterfall.desk.views.desk import digest_seen
from waterfall.models import Proposal
from waterfall.results.actions.release import release as release_proposal
from waterfall.results.queries.decisions import advice_on, decisions_behind, taken
from waterfall.results.queries.sources import from_proposal, from_restatement, proposal_in
from waterfall.results.queries.tables import Figures
from waterfall.results.views.shared import HOUSE, figures_for, nothing_yet, tables


def grounds(proposal: Proposal, figures: Figures) -> dict[str, Any]:
    """For waterfall/desk/parts/grounds.html."""
    source = figures.source
    return {
        "proposal": proposal,
        "decisions": taken(source.case, figures.outcome, decisions_behind(proposal)),
        "advice": advice_on(proposal, proposal_topics(source.case, source.result)),
    }


@in_auction(*HOUSE)
def latest(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    proposal = pending_proposal(auction) or auction.proposals.last()
    if proposal is None or auction.state == State.ABANDONED:
        text = "No result awaits its release. After the close, a manager proposes one from the desk."
        return nothing_yet(request, sight, "Proposal", text)
    return _page(request, sight, proposal)


@in_auction(*HOUSE)
def one(request: Request, sight: Sight, proposal_id: UUID) -> HttpResponse:
    return _page(request, sight, proposal_in(sight.auction, proposal_id))


def _page(request: Request, sight: Sight, proposal: Proposal) -> HttpResponse:
    if proposal.standing == Standing.GRANTED:
        return HttpResponseRedirect(
            f"{reverse('result', args=[sight.auction.pk])}?version={proposal.result.version}"
        )
    figures = figures_for(sight, from_proposal(proposal))
    context = tables(request, sight, figures) | grounds(proposal, figures)
    # Paging must stay on this proposal, even if another takes its place.
    address = reverse("one_proposal", args=[sight.auction.pk, proposal.pk])
    awaits = pending_proposal(sight.auction) == proposal
    return auction_page(
        request,
        sight,
        "waterfall/desk/proposal.html",
        awaits=awaits,
        address=address,
        reloads=True,
        **context,
    )


def _why_not_pending(proposal: Proposal) -> str:
    if not proposal.is_pending:
        return "That proposal has already been released or sent back."
    is_void = pending_proposal(proposal.auction) != proposal
    return "Something has changed since that proposal was made, so it is void." if is_void else ""


@in_auction(Role.MANAGER)
def release(request: Request, sight: Sight, proposal_id: UUID) -> HttpResponse:
    return _release(request, sight=sight, proposal=proposal_in(sight.auction, proposal_id))


@fresh_sign_in
def _release(request: Request, sight: Sight, proposal: Proposal) -> HttpResponse:
    figures, what = (
        figures_for(sight, from_proposal(proposal)),
        "restatement" if proposal.is_restatement else "result",
    )
    own = "Another manager must release what you proposed." if proposal.asked_by == sight.user else ""
    return action_page(
        request,
        Form(posted(request)),
        partial(release_proposal, proposal, by=sight.user),
        template="waterfall/desk/release.html",
        layout=AUCTION_LAYOUT,
        closed=_why_not_pending(proposal) or own,
        title=f"Release the {what}",
        submit=f"Release the {what}",
        done=f"The {what} is released, and every firm has been told.",
        back=reverse("one_proposal", args=[sight.auction.pk, proposal.pk]),
        then=lambda _: reverse("result", args=[sight.auction.pk]),
        figures=figures,
        currency=sight.auction.default.currency,
        **header_of(sight) | grounds(proposal, figures),
    )


@in_auction(Role.MANAGER)
def send_back(request: Request, sight: Sight, proposal_id: UUID) -> HttpResponse:
    proposal = proposal_in(sight.auction, proposal_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(actions.send_back, proposal, by=sight.user),
        layout=AUCTION_LAYOUT,
        closed=_why_not_pending(proposal),
        title="Send the proposal back",
        intro="Nothing is released. The decisions still stand, and any manager can change them and propose again.",
        submit="Send it back",
        done="The proposal is sent back.",
        back=reverse("one_proposal", args=[sight.auction.pk, proposal.pk]),
        **header_of(sight),
    )


@in_auction(Role.MANAGER)
def restate(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    try:
        source = from_restatement(auction)
    except Refused as refusal:
        return nothing_yet(
            request, sight, "Restate the result", str(refusal), 409 if request.method == "POST" else 200
        )
    return action_page(
        request,
        NoteForm(posted(request)),
        partial(actions.propose_restatement, auction, by=sight.user, seen=digest_seen(request)),
        template="waterfall/desk/restate.html",
        title="Restate the result",
        submit="Propose this restatement",
        done="The restatement is proposed. Another manager must release it.",
        back=reverse("result", args=[auction.pk]),
        then=lambda proposal: reverse("one_proposal", args=[auction.pk, proposal.pk]),
        digest=canonical.digest(source.case),
        costs=auction.default.costs.filter(charged_in=None),
        pending=pending_proposal(auction),
        **header_of(sight) | tables(request, sight, figures_for(sight, source)),
    )
