"""Withdrawing contracts from an announced lot, and adding some: first the choice, then the lot's new figures."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.committee.forms import with_committee
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.models import Lot
from auctions.pages import auction_action, auction_page
from auctions.portfolio.forms.positions import AddingForm, PositionFilter, RevaluingForm
from auctions.portfolio.views.selection import NONE_CHOSEN, on_what_was_shown, summary_of, table_of
from auctions.rules import Topic
from auctions.setup.actions import withdrawals
from dmsite.web.pages import posted
from members.models import Role
from members.permissions import Request

_MOST_COUNTED = 100


@in_auction(Role.MANAGER)
def withdraw(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    choice = PositionFilter(request.GET, sight.auction.default, only=str(lot.pk))
    counted = list(choice.chosen[: _MOST_COUNTED + 1])

    def act(**fields: Any) -> None:
        counts = {
            pk: fields.pop(f"count_{pk}", abs(quantity))
            for pk, quantity in choice.chosen.values_list("pk", "quantity")
        }
        taken = {pk: count for pk, count in counts.items() if count}
        withdrawals.withdraw_contracts(lot, taken, by=request.user, **fields)

    form = RevaluingForm(posted(request), lot=lot, counted=counted if len(counted) <= _MOST_COUNTED else ())
    return _in_two_steps(
        request,
        sight,
        lot,
        choice,
        form=with_committee(form, sight.auction, [Topic.WITHDRAWAL]),
        act=act,
        gate=preconditions.withdraw_contracts,
        title=f"Withdraw contracts from lot {lot.code}",
        submit="Withdraw them, and tell everyone",
        done="The contracts are withdrawn and unassigned. Every participant has been told.",
        danger=True,
    )


@in_auction(Role.MANAGER)
def add(request: Request, sight: Sight, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(sight.auction.lots, pk=lot_id)
    choice = PositionFilter(request.GET, sight.auction.default, only="unassigned")
    return _in_two_steps(
        request,
        sight,
        lot,
        choice,
        form=with_committee(AddingForm(posted(request), lot=lot), sight.auction, [Topic.LOTS]),
        act=partial(withdrawals.add_contracts, lot, choice.chosen, by=request.user),
        gate=preconditions.add_contracts,
        title=f"Add contracts to lot {lot.code}",
        submit="Add them, and tell everyone",
        done="The contracts are added. Every participant has been told.",
    )


def _in_two_steps(
    request: Request, sight: Sight, lot: Lot, choice: PositionFilter, **page: Any
) -> HttpResponse:
    form, act = page.pop("form"), page.pop("act")
    lot_page = reverse("lot", args=[sight.auction.pk, lot.pk])
    closed = sight.why_not(page["gate"]) or (
        f"Lot {lot.code} has been withdrawn." if lot.withdrawn_at else ""
    )
    has_chosen = choice.chosen.exists()
    if not (closed or has_chosen or form.is_bound):
        context = {"title": page["title"], "lot": lot, "choice": choice, "rows": table_of(request, choice)}
        return auction_page(request, sight, "auctions/portfolio/pick_contracts.html", **context)
    page |= summary_of(choice) | {
        "template": "auctions/portfolio/revalue.html",
        "back": lot_page if closed else f"{request.path}?{urlencode(choice.kept)}",
        "then": lambda _: lot_page,
        "closed": closed or ("" if has_chosen else NONE_CHOSEN),
    }
    return auction_action(request, sight, form, on_what_was_shown(choice, form, act), lot=lot, **page)
