from collections.abc import Mapping
from functools import partial
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from auctions import preconditions
from auctions.context import AuctionContext
from auctions.decorators import auction_view, default_view
from auctions.models import AuctionState, Default
from auctions.pages import auction_action_page, render_auction_page
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.portfolio.actions import lookalikes
from auctions.portfolio.actions import lot_builder as lot_builder_actions
from auctions.portfolio.forms.lot_builder import (
    ConfirmValuesForm,
    ExcusedLotForm,
    LookalikesForm,
    PreviewedForm,
    ProposeLotsForm,
    RatesForm,
    SliceForm,
)
from auctions.portfolio.forms.positions import PositionFilterForm
from auctions.portfolio.queries.accounts import lots_to_weigh, unassigned_labels
from auctions.portfolio.queries.lookalikes import lookalikes_by_lot
from auctions.portfolio.queries.lot_builder import (
    proposal_digest,
    propose_lots,
    replaceable_lots,
    requirements_by_lot,
)
from auctions.portfolio.queries.lot_contents import DraftContents
from auctions.portfolio.queries.positions import column_choices
from auctions.portfolio.views.selection import (
    NONE_SELECTED,
    guard_stale_selection,
    positions_page,
    selection_context,
)
from auctions.setup.actions.lots import draft_auction
from dmsite.conf import limits
from dmsite.errors import Refused, require
from dmsite.web.pages import post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest


@default_view(Role.MANAGER)
def start_building(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    """Go to the builder of the latest draft, which is made if there is none."""
    auction = default.auctions.filter(state=AuctionState.DRAFT).last()
    if not auction and request.method == "POST":
        try:
            auction = draft_auction(default, by=request.user)
        except Refused as refusal:
            messages.error(request, str(refusal))
    return redirect("lot_builder", auction.pk) if auction else redirect("positions", default.pk)


@auction_view(Role.MANAGER)
def lot_builder(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    if closed := ctx.unavailable_reason(preconditions.edit_draft):
        return render_auction_page(request, ctx, "auctions/portfolio/lot_builder/builder.html", closed=closed)
    sync_parties_with_register(auction)
    unassigned = unassigned_labels(auction.default)
    contents, choice = (
        DraftContents(auction),
        PositionFilterForm(request.GET, auction.default, usual="movable"),
    )
    return render_auction_page(
        request,
        ctx,
        "auctions/portfolio/lot_builder/builder.html",
        contents=contents,
        lots=paginate(
            request, contents.lots, search=["lot"], sorts=["lot__name", "totals__count"], prefix="lots_"
        ),
        broken=list(contents.broken.items()),
        requirements=requirements_by_lot(auction),
        to_confirm=[one for one in contents.lots if one.held and not one.is_confirmed],
        proposing=ProposeLotsForm(
            columns=choice.columns,
            has_lots=bool(contents.lots),
            has_accounts=bool(unassigned) or auction.default.accounts.exists(),
        ),
        unassigned_labels=len(unassigned),
        to_weigh=lots_to_weigh(auction),
        choice=choice,
        rows=positions_page(request, choice),
    )


@auction_view(Role.MANAGER)
def preview_lots(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    asking = ProposeLotsForm(request.GET, columns=column_choices(auction.default), has_lots=True)
    if not asking.is_valid():
        messages.error(request, "Choose the column by which to make the lots.")
        return redirect(_builder_url(ctx))
    proposal = propose_lots(auction, **asking.asked)
    page = {"closed": "Every position is in a lot already. To cut them again, tick “Start again”."}
    if len(proposal) > limits.LOTS:
        page["closed"] = (
            f"That would make {len(proposal):,} lots, and the most is {limits.LOTS}. Try another column."
        )
    elif proposal:
        page = {}
    return auction_action_page(
        request,
        ctx,
        PreviewedForm(post_data(request)),
        partial(lot_builder_actions.build_lots, auction, by=request.user, **asking.asked),
        precondition=preconditions.edit_draft,
        title="Proposed lots",
        submit="Make these lots",
        done="The lots are made. Next, confirm their margins.",
        back=_builder_url(ctx),
        template="auctions/portfolio/lot_builder/proposal.html",
        proposal=paginate(request, proposal, search=["name"], sorts=["name", "totals__count"]),
        has_accounts=any(lot.account for lot in proposal),
        digest=proposal_digest(proposal),
        replaced=replaceable_lots(auction) if asking.asked["afresh"] else (),
        **page,
    )


@auction_view(Role.MANAGER)
def slice_lot(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    return auction_action_page(
        request,
        ctx,
        SliceForm(post_data(request)),
        partial(lot_builder_actions.slice_lot, lot, by=request.user),
        precondition=preconditions.edit_draft,
        title=f"Slice lot {lot.code} into equal lots",
        intro="Each slice gets an equal share of every position, in whole contracts, so offset sets stay in balance. "
        "Specifications and excusals are copied, the margin and the mark are shared out, and any price limits are cleared.",
        submit="Slice the lot",
        done="The lot is sliced. Next, confirm the slices' margins.",
        back=_builder_url(ctx),
    )


@auction_view(Role.MANAGER)
def review_lookalikes(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    found = lookalikes_by_lot([lot])[lot]
    intro = (
        "Bidders cannot tell these rows apart. If a column makes them different contracts, as an expiry or a "
        "strike does, publish it. If it does not, as with a trade id, leave it private."
    )
    return auction_action_page(
        request,
        ctx,
        LookalikesForm(post_data(request), found=found),
        partial(lookalikes.review_lookalikes, lot, by=request.user),
        precondition=preconditions.edit_draft,
        title=f"Rows of lot {lot.code} that look the same",
        intro=intro if found else "Bidders can tell all of this lot's contracts apart.",
        submit="Publish the ticked, and keep the rest private",
        done=f"Lot {lot.code} is reviewed.",
        template="auctions/portfolio/lot_builder/lookalikes.html",
        rows=paginate(request, found, search=["label"], sorts=["label", "count"], size=20),
    )


@auction_view(Role.MANAGER)
def make_excused_lot(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    auction = ctx.auction
    choice, form = (
        PositionFilterForm(request.GET, auction.default),
        ExcusedLotForm(post_data(request), auction=auction),
    )
    act = partial(lot_builder_actions.make_excused_lot, auction, choice.chosen, by=request.user)
    return auction_action_page(
        request,
        ctx,
        form,
        guard_stale_selection(choice, form, act),
        precondition=preconditions.edit_draft,
        title="A lot from which some members are excused",
        intro="These positions go into a new lot. The excused members need not bid for it, and still must for the others.",
        submit="Make the lot, and excuse them",
        done="The lot is made, and the excusals are recorded.",
        back=f"{_builder_url(ctx)}?{urlencode(choice.kept)}",
        closed=ctx.unavailable_reason(preconditions.edit_draft)
        or ("" if choice.chosen.exists() else NONE_SELECTED),
        **selection_context(choice),
    )


@auction_view(Role.MANAGER)
def confirm_values(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    contents = DraftContents(ctx.auction)
    suggesting = rating = RatesForm(request.GET or None, contents=contents)
    if any(code in request.POST for code in rating.fields):
        # The page's script sends the rates as they are typed, with or without new suggestions.
        rating = RatesForm(request.POST, contents=contents)

    def confirm(valuations: Mapping[int, lot_builder_actions.Valuation]) -> None:
        require(not rating.errors, "Correct the exchange rate that is marked above.")
        lot_builder_actions.confirm_values(ctx.auction, valuations, by=request.user, rates=rating.rates)

    return auction_action_page(
        request,
        ctx,
        ConfirmValuesForm(post_data(request), contents=contents, rates=suggesting.rates),
        confirm,
        precondition=preconditions.edit_draft,
        title="Confirm the margins and marks",
        submit="Confirm the ticked lots",
        done="The ticked lots' margins and marks are confirmed.",
        back=_builder_url(ctx),
        template="auctions/portfolio/lot_builder/values.html",
        rating=rating,
    )


def _builder_url(ctx: AuctionContext) -> str:
    return reverse("lot_builder", args=[ctx.auction.pk])
