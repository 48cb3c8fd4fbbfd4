"""Selecting positions in a table, and moving, splitting, selling or removing them."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse

from auctions.decorators import default_view
from auctions.locks import lock_default
from auctions.models import Auction, Default, Position
from auctions.pages import default_action_page
from auctions.portfolio.actions import positions
from auctions.portfolio.forms.positions import NEW_LOT, MoveForm, PositionFilterForm, SaleForm, SplitForm
from auctions.portfolio.queries.columns import paginate_positions
from auctions.portfolio.queries.positions import holdings, movable_positions, unassigned_positions
from auctions.rules.holdings import holding_totals
from dmsite.errors import Conflict
from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import post_data
from dmsite.web.tables import TablePage
from members.models import Role
from members.permissions import AuthenticatedRequest

_NOT_MOVABLE = "Some of those positions are sold, ported, or in a lot that has been announced. Filter by “Not yet announced”."

SELECTION_TEMPLATE = "auctions/portfolio/chosen.html"
NONE_SELECTED = "No position is chosen. Tick some, or choose all that match the filter."
_SORTS = (
    "contract", "side", "quantity", "currency", "account", "group", "offset_set", "margin", "mark", "value", "lot_id",
)  # fmt: skip
_SAMPLE_SIZE = 8


@default_view(Role.MANAGER)
def move_positions(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _selection_action_page(
        request,
        default,
        MoveForm(post_data(request), default=default),
        positions.move_positions,
        title="Move positions",
        intro="A new lot goes into the draft auction. If there is no draft, one is made.",
        submit="Move them",
        done="The positions are moved.",
    )


@default_view(Role.MANAGER)
def split_positions(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _selection_action_page(
        request,
        default,
        SplitForm(post_data(request), default=default),
        positions.split_off,
        title="Split positions",
        intro="Each is cut in whole contracts or units of notional, with its margin and value in proportion. "
        "The rest stays where it is.",
        submit="Split them",
        done="The positions are split.",
    )


@default_view(Role.MANAGER)
def sell_directly(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _selection_action_page(
        request,
        default,
        SaleForm(post_data(request), currency=default.currency),
        positions.sell_directly,
        allowed=(
            unassigned_positions(default),
            "Only unassigned positions can be sold directly. Take them out of their lots first.",
        ),
        title="Record a direct sale",
        intro="A sale outside any auction. It cannot be undone. To sell part of a position, split it first. "
        "It is booked to the positions' account, so record each account's sale apart.",
        submit="Record the sale",
        done="The sale is recorded, and counts in the default's loss.",
    )


@default_view(Role.MANAGER)
def remove_positions(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _selection_action_page(
        request,
        default,
        ReasonForm(post_data(request)),
        positions.remove_positions,
        title="Remove positions",
        intro="This is for positions entered by mistake. If they were sold, record the sale instead.",
        submit="Remove them",
        danger=True,
        done="The positions are removed.",
    )


def _selection_action_page(
    request: AuthenticatedRequest,
    default: Default,
    form: Form,
    action: Callable[..., Any],
    allowed: tuple[QuerySet[Position], str] | None = None,
    **page: Any,
) -> HttpResponse:
    choice, auction = PositionFilterForm(request.GET, default), _builder_auction(request, default)
    home = reverse("lot_builder", args=[auction.pk]) if auction else reverse("positions", args=[default.pk])

    def act(**fields: Any) -> None:
        if fields.get("lot") == NEW_LOT:
            fields["lot"] = positions.new_draft_lot(default, by=request.user, auction=auction)
        action(default, choice.chosen, by=request.user, **fields)

    permitted, unavailable_reason = allowed or (movable_positions(default), _NOT_MOVABLE)
    if not choice.chosen.exists():
        page["closed"] = NONE_SELECTED
    elif choice.chosen.exclude(pk__in=permitted.values("pk")).exists():
        page["closed"] = unavailable_reason
    page |= selection_context(choice) | {"back": f"{home}?{urlencode(choice.kept)}"}
    return default_action_page(request, default, form, guard_stale_selection(choice, form, act), **page)


def _builder_auction(request: AuthenticatedRequest, default: Default) -> Auction | None:
    """The auction from whose builder the positions were chosen."""
    wanted = request.GET.get("builder")
    return next((auction for auction in default.auctions.all() if str(auction.pk) == wanted), None)


def positions_page(request: AuthenticatedRequest, choice: PositionFilterForm) -> TablePage:
    return paginate_positions(request, choice.matches.select_related("lot__auction"), sorts=_SORTS)


def selection_context(choice: PositionFilterForm) -> dict[str, Any]:
    """For `CHOSEN_TEMPLATE`."""
    return {
        "template": SELECTION_TEMPLATE,
        "totals": holding_totals(holdings(choice.chosen)),
        "first": choice.chosen.select_related("lot__auction")[:_SAMPLE_SIZE],
    }


def guard_stale_selection(
    choice: PositionFilterForm, form: Form, act: Callable[..., Any]
) -> Callable[..., Any]:
    """The action, refused if the choice has come to mean other positions than the form showed."""
    current = choice.fingerprint()
    form.fields["shown"] = forms.CharField(widget=forms.HiddenInput, initial=current, required=False)

    @transaction.atomic
    def guarded(shown: str, **fields: Any) -> Any:
        lock_default(choice.default)
        if shown != choice.fingerprint():
            form.data = {**dict(form.data.items()), "shown": current}
            raise Conflict(
                "The positions have changed since this page was shown. Check them, and send it again."
            )
        return act(**fields)

    return guarded
