from collections.abc import Mapping
from functools import partial
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from auctions import preconditions
from auctions.context import Sight
from auctions.decorators import in_auction, in_default
from auctions.models import Default, State
from auctions.pages import auction_action, auction_page
from auctions.parties.actions.register_sync import follow_register
from auctions.portfolio.actions import lookalikes, lot_builder
from auctions.portfolio.forms.lot_builder import (
    ExcusedLotForm,
    LookalikesForm,
    PreviewedForm,
    ProposalForm,
    RatesForm,
    SliceForm,
    ValuesForm,
)
from auctions.portfolio.forms.positions import PositionFilter
from auctions.portfolio.queries.lookalikes import lookalikes_by_lot
from auctions.portfolio.queries.lot_builder import (
    proposal_digest,
    propose_lots,
    replaceable_lots,
    requirements_by_lot,
)
from auctions.portfolio.queries.lot_contents import Contents
from auctions.portfolio.queries.positions import column_choices
from auctions.portfolio.views.selection import NONE_CHOSEN, on_what_was_shown, summary_of, table_of
from auctions.setup.actions.lots import draft_auction
from dmsite.conf import limits
from dmsite.errors import Refused, require
from dmsite.web.pages import posted
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request


@in_default(Role.MANAGER)
def start(request: Request, default: Default) -> HttpResponse:
    """Go to the builder of the latest draft, which is made if there is none."""
    auction = default.auctions.filter(state=State.DRAFT).last()
    if not auction and request.method == "POST":
        try:
            auction = draft_auction(default, by=request.user)
        except Refused as refusal:
            messages.error(request, str(refusal))
    return redirect("lot_builder", auction.pk) if auction else redirect("positions", default.pk)


@in_auction(Role.MANAGER)
def builder(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    if closed := sight.why_not(preconditions.edit_draft):
        return auction_page(request, sight, "auctions/portfolio/lot_builder/builder.html", closed=closed)
    follow_register(auction)
    contents, choice = Contents(auction), PositionFilter(request.GET, auction.default, usual="movable")
    return auction_page(
        request,
        sight,
        "auctions/portfolio/lot_builder/builder.html",
        contents=contents,
        lots=listing(
            request, contents.lots, search=["lot"], sorts=["lot__name", "totals__count"], prefix="lots_"
        ),
        broken=list(contents.broken.items()),
        requirements=requirements_by_lot(auction),
        to_confirm=[one for one in contents.lots if one.held and not one.is_confirmed],
        proposing=ProposalForm(columns=choice.columns, has_lots=bool(contents.lots)),
        choice=choice,
        rows=table_of(request, choice),
    )


@in_auction(Role.MANAGER)
def propose(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    asking = ProposalForm(request.GET, columns=column_choices(auction.default), has_lots=True)
    if not asking.is_valid():
        messages.error(request, "Choose the column by which to make the lots.")
        return redirect(_builder_of(sight))
    proposal = propose_lots(auction, **asking.asked)
    page = {"closed": "Every position is in a lot already. To cut them again, tick “Start again”."}
    if len(proposal) > limits.LOTS:
        page["closed"] = (
            f"That would make {len(proposal):,} lots, and the most is {limits.LOTS}. Try another column."
        )
    elif proposal:
        page = {}
    return auction_action(
        request,
        sight,
        PreviewedForm(posted(request)),
        partial(lot_builder.build_lots, auction, by=request.user, **asking.asked),
        gate=preconditions.edit_draft,
        title="Proposed lots",
        submit="Make these lots",
        done="The lots are made. Next, confirm their margins.",
        back=_builder_of(sight),
        template="auctions/portfolio/lot_builder/proposal.html",
        proposal=listing(request, proposal, search=["name"], sorts=["name", "totals__count"]),
        digest=proposal_digest(proposal),
        replaced=replaceable_lots(auction) if asking.asked["afresh"] else (),
        **page,
    )


@in_auction(Role.MANAGER)
def slice_lot(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    return auction_action(
        request,
        sight,
        SliceForm(posted(request)),
        partial(lot_builder.slice_lot, lot, by=request.user),
        gate=preconditions.edit_draft,
        title=f"Slice lot {lot.code} into equal lots",
        intro="Each slice gets an equal share of every position, in whole contracts, so offset sets stay in balance. "
        "Specifications and excusals are copied, the margin and the mark are shared out, and any price limits are cleared.",
        submit="Slice the lot",
        done="The lot is sliced. Next, confirm the slices' margins.",
        back=_builder_of(sight),
    )


@in_auction(Role.MANAGER)
def review_lookalikes(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    found = lookalikes_by_lot([lot])[lot]
    intro = (
        "Bidders cannot tell these rows apart. If a column makes them different contracts, as an expiry or a "
        "strike does, publish it. If it does not, as with a trade id, leave it private."
    )
    return auction_action(
        request,
        sight,
        LookalikesForm(posted(request), found=found),
        partial(lookalikes.review_lookalikes, lot, by=request.user),
        gate=preconditions.edit_draft,
        title=f"Rows of lot {lot.code} that look the same",
        intro=intro if found else "Bidders can tell all of this lot's contracts apart.",
        submit="Publish the ticked, and keep the rest private",
        done=f"Lot {lot.code} is reviewed.",
        template="auctions/portfolio/lot_builder/lookalikes.html",
        rows=listing(request, found, search=["label"], sorts=["label", "count"], size=20),
    )


@in_auction(Role.MANAGER)
def excuse(request: Request, sight: Sight) -> HttpResponse:
    auction = sight.auction
    choice, form = (
        PositionFilter(request.GET, auction.default),
        ExcusedLotForm(posted(request), auction=auction),
    )
    act = partial(lot_builder.make_excused_lot, auction, choice.chosen, by=request.user)
    return auction_action(
        request,
        sight,
        form,
        on_what_was_shown(choice, form, act),
        gate=preconditions.edit_draft,
        title="A lot from which some members are excused",
        intro="These positions go into a new lot. The excused members need not bid for it, and still must for the others.",
        submit="Make the lot, and excuse them",
        done="The lot is made, and the excusals are recorded.",
        back=f"{_builder_of(sight)}?{urlencode(choice.kept)}",
        closed=sight.why_not(preconditions.edit_draft) or ("" if choice.chosen.exists() else NONE_CHOSEN),
        **summary_of(choice),
    )


@in_auction(Role.MANAGER)
def value(request: Request, sight: Sight) -> HttpResponse:
    contents = Contents(sight.auction)
    suggesting = rating = RatesForm(request.GET or None, contents=contents)
    if any(code in request.POST for code in rating.fields):
        # The page's script sends the rates as they are typed, with or without new suggestions.
        rating = RatesForm(request.POST, contents=contents)

    def confirm(valuations: Mapping[int, lot_builder.Valuation]) -> None:
        require(not rating.errors, "Correct the exchange rate that is marked above.")
        lot_builder.confirm_values(sight.auction, valuations, by=request.user, rates=rating.rates)

    return auction_action(
        request,
        sight,
        ValuesForm(posted(request), contents=contents, rates=suggesting.rates),
        confirm,
        gate=preconditions.edit_draft,
        title="Confirm the margins and marks",
        submit="Confirm the ticked lots",
        done="The ticked lots' margins and marks are confirmed.",
        back=_builder_of(sight),
        template="auctions/portfolio/lot_builder/values.html",
        rating=rating,
    )


def _builder_of(sight: Sight) -> str:
    return reverse("lot_builder", args=[sight.auction.pk])
