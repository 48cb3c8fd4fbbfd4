"""A default's positions: the list, and each one by hand."""

from functools import partial
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions.decorators import default_view
from auctions.models import AuctionState, Default, Position
from auctions.pages import default_action_page
from auctions.portfolio.actions import positions
from auctions.portfolio.forms.positions import PositionFilterForm, PositionForm
from auctions.portfolio.queries.accounts import unassigned_labels
from auctions.portfolio.queries.exports import export_table
from auctions.portfolio.queries.positions import holdings, movable_positions, unassigned_positions
from auctions.portfolio.views.selection import positions_page
from auctions.rules.holdings import holding_totals
from dmsite.web.downloads import table_download
from dmsite.web.forms import Form
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest

_CARRIED_OVER = ("currency", "group", "offset_set", "lot", "hedge", "notional")


@default_view(Role.MANAGER, Role.AUDITOR)
def position_list(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    choice = PositionFilterForm(request.GET, default)
    context = {
        "default": default,
        "choice": choice,
        "rows": positions_page(request, choice),
        "totals": holding_totals(holdings(choice.matches)),
        "has_any": default.positions.exists(),
        "unassigned": unassigned_positions(default).count(),
        "unassigned_labels": len(unassigned_labels(default)),
        "draft": default.auctions.filter(state=AuctionState.DRAFT).last(),
        "query": urlencode(choice.kept),
    }
    return render(request, "auctions/portfolio/list.html", context)


@default_view(Role.MANAGER, Role.AUDITOR)
def download_positions(request: AuthenticatedRequest, default: Default, extension: str) -> HttpResponse:
    return table_download(export_table(PositionFilterForm(request.GET, default).matches), extension)


@default_view(Role.MANAGER)
def add_position(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    back = reverse("positions", args=[default.pk])
    carried = {name: request.POST[name] for name in _CARRIED_OVER if request.POST.get(name)}
    initial = {name: request.GET[name] for name in _CARRIED_OVER if name in request.GET}
    return default_action_page(
        request,
        default,
        PositionForm(post_data(request), default=default, initial=initial),
        partial(positions.add_position, default, by=request.user),
        title="Add a position",
        submit="Save",
        done=f"{request.POST.get('contract', '')} is added.",
        back=back,
        then=lambda _: f"{request.path}?{urlencode(carried)}" if "another" in request.POST else back,
        template="auctions/portfolio/add.html",
    )


@default_view(Role.MANAGER)
def change_position(request: AuthenticatedRequest, default: Default, position_id: int) -> HttpResponse:
    position = get_object_or_404(default.positions, pk=position_id)
    return default_action_page(
        request,
        default,
        PositionForm(post_data(request), default=default, position=position),
        partial(positions.change_position, position, by=request.user),
        title=f"Change {position.label}",
        submit="Save",
        done="The position is changed.",
        back=reverse("positions", args=[default.pk]),
        closed=_why_fixed(position),
        template="auctions/portfolio/change.html",
        position=position,
    )


@default_view(Role.MANAGER)
def remove_position(request: AuthenticatedRequest, default: Default, position_id: int) -> HttpResponse:
    position = get_object_or_404(default.positions, pk=position_id)
    return default_action_page(
        request,
        default,
        Form(post_data(request)),
        partial(positions.remove_position, position, by=request.user),
        title=f"Remove {position.label}",
        intro=f"This removes all {abs(position.quantity):,} of it. If it was sold, record the sale instead."
        + (" A hedge's cost is reversed with its last part." if position.hedge else ""),
        submit="Remove the position",
        danger=True,
        done="The position is removed.",
        back=reverse("positions", args=[default.pk]),
        closed=_why_fixed(position),
    )


def _why_fixed(position: Position) -> str:
    is_movable = movable_positions(position.default).filter(pk=position.pk).exists()
    return "" if is_movable else "That position is sold, ported, or in a lot that has been announced."
