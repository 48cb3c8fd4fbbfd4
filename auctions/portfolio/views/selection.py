"""Selecting positions in a table, and moving, splitting, selling or removing them."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse

from auctions.decorators import in_default
from auctions.locks import lock_default
from auctions.models import Auction, Default, Position
from auctions.pages import default_action
from auctions.portfolio.actions import positions
from auctions.portfolio.forms.positions import NEW_LOT, MoveForm, PositionFilter, SaleForm, SplitForm
from auctions.portfolio.queries.columns import position_listing
from auctions.portfolio.queries.positions import holdings, movable, unassigned
from auctions.rules.holdings import totals_of
from dmsite.errors import Conflict
from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import posted
from dmsite.web.tables import Listing
from members.models import Role
from members.permissions import Request

_FIXED = (
    "Some of those positions are sold, or in a lot that has been announced. Filter by “Not yet announced”."
)

CHOSEN_TEMPLATE = "auctions/portfolio/chosen.html"
NONE_CHOSEN = "No position is chosen. Tick some, or choose all that match the filter."
_SORTS = (
    "contract", "side", "quantity", "currency", "account", "group", "offset_set", "margin", "mark", "value", "lot_id",
)  # fmt: skip
_SHOWN = 8


@in_default(Role.MANAGER)
def move(request: Request, default: Default) -> HttpResponse:
    return _page(
        request,
        default,
        MoveForm(posted(request), default=default),
        positions.move_positions,
        title="Move positions",
        intro="A new lot goes into the draft auction. If there is no draft, one is made.",
        submit="Move them",
        done="The positions are moved.",
    )


@in_default(Role.MANAGER)
def split(request: Request, default: Default) -> HttpResponse:
    return _page(
        request,
        default,
        SplitForm(posted(request), default=default),
        positions.split_off,
        title="Split positions",
        intro="Each is cut in whole contracts or units of notional, with its margin and value in proportion. "
        "The rest stays where it is.",
        submit="Split them",
        done="The positions are split.",
    )


@in_default(Role.MANAGER)
def sell(request: Request, default: Default) -> HttpResponse:
    return _page(
        request,
        default,
        SaleForm(posted(request), currency=default.currency),
        positions.sell_directly,
        allowed=(
            unassigned(default),
            "Only unassigned positions can be sold directly. Take them out of their lots first.",
        ),
        title="Record a direct sale",
        intro="A sale outside any auction. It cannot be undone. To sell part of a position, split it first.",
        submit="Record the sale",
        done="The sale is recorded, and counts in the default's loss.",
    )


@in_default(Role.MANAGER)
def remove(request: Request, default: Default) -> HttpResponse:
    return _page(
        request,
        default,
        ReasonForm(posted(request)),
        positions.remove_positions,
        title="Remove positions",
        intro="This is for positions entered by mistake. If they were sold, record the sale instead.",
        submit="Remove them",
        danger=True,
        done="The positions are removed.",
    )


def _page(
    request: Request,
    default: Default,
    form: Form,
    action: Callable[..., Any],
    allowed: tuple[QuerySet[Position], str] | None = None,
    **page: Any,
) -> HttpResponse:
    choice, auction = PositionFilter(request.GET, default), _builder_left(request, default)
    home = reverse("lot_builder", args=[auction.pk]) if auction else reverse("positions", args=[default.pk])

    def act(**fields: Any) -> None:
        if fields.get("lot") == NEW_LOT:
            fields["lot"] = positions.new_draft_lot(default, by=request.user, auction=auction)
        action(default, choice.chosen, by=request.user, **fields)

    permitted, why_not = allowed or (movable(default), _FIXED)
    if not choice.chosen.exists():
        page["closed"] = NONE_CHOSEN
    elif choice.chosen.exclude(pk__in=permitted.values("pk")).exists():
        page["closed"] = why_not
    page |= summary_of(choice) | {"back": f"{home}?{urlencode(choice.kept)}"}
    return default_action(request, default, form, on_what_was_shown(choice, form, act), **page)


def _builder_left(request: Request, default: Default) -> Auction | None:
    """The auction from whose builder the positions were chosen."""
    wanted = request.GET.get("builder")
    return next((auction for auction in default.auctions.all() if str(auction.pk) == wanted), None)


def table_of(request: Request, choice: PositionFilter) -> Listing:
    return position_listing(request, choice.matches.select_related("lot__auction"), sorts=_SORTS)


def summary_of(choice: PositionFilter) -> dict[str, Any]:
    """For `CHOSEN_TEMPLATE`."""
    return {
        "template": CHOSEN_TEMPLATE,
        "totals": totals_of(holdings(choice.chosen)),
        "first": choice.chosen.select_related("lot__auction")[:_SHOWN],
    }


def on_what_was_shown(choice: PositionFilter, form: Form, act: Callable[..., Any]) -> Callable[..., Any]:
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
