"""Withdrawing contracts from an announced lot, and adding some: first the choice, then the lot's new figures."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.committee.forms import add_committee_field
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import Lot
from auctions.pages import auction_action_page, render_auction_page
from auctions.portfolio.forms.positions import AddContractsForm, PositionFilterForm, RevalueLotForm
from auctions.portfolio.views.selection import (
    NONE_SELECTED,
    guard_stale_selection,
    positions_page,
    selection_context,
)
from auctions.rules import CommitteeTopic
from auctions.setup.actions import withdrawals
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest

_MAX_QUANTITY_FIELDS = 100


@auction_view(Role.MANAGER)
def withdraw_contracts(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    choice = PositionFilterForm(request.GET, ctx.auction.default, only=str(lot.pk))
    counted = list(choice.chosen[: _MAX_QUANTITY_FIELDS + 1])

    def act(**fields: Any) -> None:
        counts = {
            pk: fields.pop(f"count_{pk}", abs(quantity))
            for pk, quantity in choice.chosen.values_list("pk", "quantity")
        }
        taken = {pk: count for pk, count in counts.items() if count}
        withdrawals.withdraw_contracts(lot, taken, by=request.user, **fields)

    form = RevalueLotForm(
        post_data(request), lot=lot, counted=counted if len(counted) <= _MAX_QUANTITY_FIELDS else ()
    )
    return _select_then_revalue(
        request,
        ctx,
        lot,
        choice,
        form=add_committee_field(form, ctx.auction, [CommitteeTopic.WITHDRAWAL]),
        act=act,
        precondition=preconditions.withdraw_contracts,
        title=f"Withdraw contracts from lot {lot.code}",
        submit="Withdraw them, and tell everyone",
        done="The contracts are withdrawn and unassigned. Every participant has been told.",
        danger=True,
    )


@auction_view(Role.MANAGER)
def add_contracts(request: AuthenticatedRequest, ctx: AuctionContext, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(ctx.auction.lots, pk=lot_id)
    choice = PositionFilterForm(request.GET, ctx.auction.default, only="unassigned")
    return _select_then_revalue(
        request,
        ctx,
        lot,
        choice,
        form=add_committee_field(
            AddContractsForm(post_data(request), lot=lot), ctx.auction, [CommitteeTopic.LOTS]
        ),
        act=partial(withdrawals.add_contracts, lot, choice.chosen, by=request.user),
        precondition=preconditions.add_contracts,
        title=f"Add contracts to lot {lot.code}",
        submit="Add them, and tell everyone",
        done="The contracts are added. Every participant has been told.",
    )


def _select_then_revalue(
    request: AuthenticatedRequest, ctx: AuctionContext, lot: Lot, choice: PositionFilterForm, **page: Any
) -> HttpResponse:
    form, act = page.pop("form"), page.pop("act")
    lot_page = reverse("lot", args=[ctx.auction.pk, lot.pk])
    closed = ctx.unavailable_reason(page["precondition"]) or (
        f"Lot {lot.code} has been withdrawn." if lot.withdrawn_at else ""
    )
    has_chosen = choice.chosen.exists()
    if not (closed or has_chosen or form.is_bound):
        context = {
            "title": page["title"],
            "lot": lot,
            "choice": choice,
            "rows": positions_page(request, choice),
        }
        return render_auction_page(request, ctx, "auctions/portfolio/pick_contracts.html", **context)
    page |= selection_context(choice) | {
        "template": "auctions/portfolio/revalue.html",
        "back": lot_page if closed else f"{request.path}?{urlencode(choice.kept)}",
        "then": lambda _: lot_page,
        "closed": closed or ("" if has_chosen else NONE_SELECTED),
    }
    return auction_action_page(request, ctx, form, guard_stale_selection(choice, form, act), lot=lot, **page)
