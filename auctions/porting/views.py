"""The clearing house's pages for an offer, and the member's."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions.decorators import default_view, redirect_to_undertaking
from auctions.models import Default, PortingOffer, PortingStatus
from auctions.pages import default_action_page
from auctions.permissions import needs_undertaking
from auctions.portfolio.queries.account_summaries import offers_of
from auctions.porting import actions, queries
from auctions.porting.files import porting_table
from auctions.porting.forms import OfferForm, RefusalForm, WithdrawalForm
from dmsite import money
from dmsite.db import clock
from dmsite.web.downloads import table_download
from dmsite.web.forms import Form
from dmsite.web.pages import action_page, post_data
from dmsite.web.tables import paginate
from members.models import FIRM_ROLES, Role
from members.permissions import AuthenticatedRequest, View, role_required

_SHOWS_ACCOUNT = (PortingStatus.OPEN, PortingStatus.ACCEPTED)


@default_view(Role.MANAGER)
def offer_account(request: AuthenticatedRequest, default: Default, account_id: int) -> HttpResponse:
    account = get_object_or_404(default.accounts, pk=account_id)
    count, margin = (
        queries.portable_positions(account).count(),
        money.format_money(account.margin, default.currency),
    )
    return default_action_page(
        request,
        default,
        OfferForm(post_data(request), default=default),
        partial(actions.offer_account, account, by=request.user),
        title=f"Offer {account} to another member",
        intro=f"If the member accepts, the account leaves with its {count:,} position{'s' * (count != 1)} and its "
        f"margin of {margin}. The member sees the account's name and positions, and may bid for them later if it "
        "refuses. They cannot be announced or sold while the offer is open.",
        submit="Make the offer",
        done="The offer is made, and the member has been told.",
        back=reverse("accounts", args=[default.pk]),
        closed=queries.why_not_offerable(account),
    )


@default_view(Role.MANAGER)
def withdraw_offer(request: AuthenticatedRequest, default: Default, offer_id: int) -> HttpResponse:
    offer = get_object_or_404(offers_of(default), pk=offer_id)
    return default_action_page(
        request,
        default,
        WithdrawalForm(post_data(request)),
        partial(actions.withdraw_offer, offer, by=request.user),
        title=f"Withdraw the offer of {offer.account} to {offer.member}",
        submit="Withdraw the offer",
        done="The offer is withdrawn, and the member has been told.",
        back=reverse("accounts", args=[default.pk]),
        closed=queries.why_not_open(offer, clock.now()),
    )


@default_view(Role.MANAGER, Role.AUDITOR)
def porting_file(
    request: AuthenticatedRequest, default: Default, offer_id: int, extension: str
) -> HttpResponse:
    offer = get_object_or_404(offers_of(default), pk=offer_id, status=PortingStatus.ACCEPTED)
    return table_download(porting_table(offer), extension)


def _offer_view(*roles: Role) -> Callable[[View], View]:
    """For a URL with `offer_id`. The view gets the offer, if it was made to this person's firm."""

    def guard(view: View) -> View:
        @role_required(*roles)
        @wraps(view)
        def guarded(request: AuthenticatedRequest, offer_id: int, **kwargs: Any) -> HttpResponse:
            offer = get_object_or_404(queries.offers_to(request.user), pk=offer_id)
            if needs_undertaking(request.user, offer.account.default):
                return redirect_to_undertaking(request, offer.account.default)
            return view(request, offer, **kwargs)

        return guarded

    return guard


@_offer_view(*FIRM_ROLES)
def offer_page(request: AuthenticatedRequest, offer: PortingOffer) -> HttpResponse:
    """Once an offer has come to nothing, the member no longer sees whose account it was, or what it held."""
    now = clock.now()
    status = offer.status_at(now)
    context = {"offer": offer, "default": offer.account.default, "status": status}
    if status in _SHOWS_ACCOUNT:
        context["rows"] = paginate(
            request,
            queries.offered_positions(offer),
            search=["contract", "description"],
            sorts=["contract", "quantity"],
        )
    if status == PortingStatus.OPEN:
        context["closed"] = queries.why_not_acceptable(offer, now)
    return render(request, "auctions/porting/offer.html", context)


@_offer_view(*FIRM_ROLES)
def offer_download(request: AuthenticatedRequest, offer: PortingOffer, extension: str) -> HttpResponse:
    if offer.status_at(clock.now()) not in _SHOWS_ACCOUNT:
        raise Http404
    return table_download(porting_table(offer), extension)


@_offer_view(Role.TRADER)
def accept_offer(request: AuthenticatedRequest, offer: PortingOffer) -> HttpResponse:
    default, closed = offer.account.default, queries.why_not_acceptable(offer, clock.now())
    count, margin = (
        queries.offered_positions(offer).count(),
        money.format_money(offer.margin, default.currency),
    )
    intro = (
        f"{offer.member} takes over {offer.account}, with its {count:,} position{'s' * (count != 1)} and its margin "
        f"of {margin}. This cannot be undone."
    )
    return action_page(
        request,
        Form(post_data(request)),
        partial(actions.accept_offer, offer, by=request.user),
        title="Accept the account",
        intro="" if closed else intro,
        submit="Accept the account",
        done="The account is ported to your firm, and the clearing house has been told.",
        back=reverse("porting_offer", args=[offer.pk]),
        closed=closed,
        default=default,
    )


@_offer_view(Role.TRADER)
def refuse_offer(request: AuthenticatedRequest, offer: PortingOffer) -> HttpResponse:
    return action_page(
        request,
        RefusalForm(post_data(request)),
        partial(actions.refuse_offer, offer, by=request.user),
        title="Refuse the account",
        intro="Refusing costs your firm nothing. The clearing house will offer the account elsewhere, or sell it.",
        submit="Refuse the account",
        done="The offer is refused, and the clearing house has been told.",
        back=reverse("porting_offer", args=[offer.pk]),
        closed=queries.why_not_open(offer, clock.now()),
        default=offer.account.default,
    )
