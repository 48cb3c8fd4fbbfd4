"""A default's positions: the list, and each one by hand."""

from functools import partial
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions.decorators import in_default
from auctions.models import Default, Position, State
from auctions.pages import default_action
from auctions.portfolio.actions import positions
from auctions.portfolio.forms.positions import PositionFilter, PositionForm
from auctions.portfolio.queries.exports import export_table
from auctions.portfolio.queries.positions import holdings, movable, unassigned
from auctions.portfolio.views.selection import table_of
from auctions.rules.holdings import totals_of
from dmsite.web.downloads import table_download
from dmsite.web.forms import Form
from dmsite.web.pages import posted
from members.models import Role
from members.permissions import Request

_CARRIED_OVER = ("currency", "group", "offset_set", "lot", "hedge", "notional")


@in_default(Role.MANAGER, Role.AUDITOR)
def position_list(request: Request, default: Default) -> HttpResponse:
    choice = PositionFilter(request.GET, default)
    context = {
        "default": default,
        "choice": choice,
        "rows": table_of(request, choice),
        "totals": totals_of(holdings(choice.matches)),
        "has_any": default.positions.exists(),
        "unassigned": unassigned(default).count(),
        "draft": default.auctions.filter(state=State.DRAFT).last(),
        "query": urlencode(choice.kept),
    }
    return render(request, "auctions/portfolio/list.html", context)


@in_default(Role.MANAGER, Role.AUDITOR)
def download(request: Request, default: Default, extension: str) -> HttpResponse:
    return table_download(export_table(PositionFilter(request.GET, default).matches), extension)


@in_default(Role.MANAGER)
def add(request: Request, default: Default) -> HttpResponse:
    back = reverse("positions", args=[default.pk])
    carried = {name: request.POST[name] for name in _CARRIED_OVER if request.POST.get(name)}
    initial = {name: request.GET[name] for name in _CARRIED_OVER if name in request.GET}
    return default_action(
        request,
        default,
        PositionForm(posted(request), default=default, initial=initial),
        partial(positions.add_position, default, by=request.user),
        title="Add a position",
        submit="Save",
        done=f"{request.POST.get('contract', '')} is added.",
        back=back,
        then=lambda _: f"{request.path}?{urlencode(carried)}" if "another" in request.POST else back,
        template="auctions/portfolio/add.html",
    )


@in_default(Role.MANAGER)
def change(request: Request, default: Default, position_id: int) -> HttpResponse:
    position = get_object_or_404(default.positions, pk=position_id)
    return default_action(
        request,
        default,
        PositionForm(posted(request), default=default, position=position),
        partial(positions.change_position, position, by=request.user),
        title=f"Change {position.label}",
        submit="Save",
        done="The position is changed.",
        back=reverse("positions", args=[default.pk]),
        closed=_why_fixed(position),
        template="auctions/portfolio/change.html",
        position=position,
    )


@in_default(Role.MANAGER)
def remove(request: Request, default: Default, position_id: int) -> HttpResponse:
    position = get_object_or_404(default.positions, pk=position_id)
    return default_action(
        request,
        default,
        Form(posted(request)),
        partial(positions.remove_position, position, by=request.user),
        title=f"Remove {position.label}",
        intro=f"This removes all {abs(position.quantity):,} of it. If it was sold, record the sale instead.",
        submit="Remove the position",
        danger=True,
        done="The position is removed.",
        back=reverse("positions", args=[default.pk]),
        closed=_why_fixed(position),
    )


def _why_fixed(position: Position) -> str:
    is_movable = movable(position.default).filter(pk=position.pk).exists()
    return "" if is_movable else "That position is sold, or in a lot that has been announced."
