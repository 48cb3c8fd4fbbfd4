"""Declaring a default, and the actions on its page."""

from functools import partial

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render

from auctions.decorators import default_view
from auctions.models import Default
from auctions.pages import DEFAULT_LAYOUT, default_action_page
from auctions.permissions import visible_defaults
from auctions.setup.actions import defaults, lots
from auctions.setup.forms.defaults import ChangeResourcesForm, CostForm
from auctions.setup.queries.declarations import pending_declarations
from dmsite.web.pages import action_page, button_action, post_data
from dmsite.web.tables import paginate
from members.models import HOUSE_ROLES, Role
from members.permissions import AuthenticatedRequest, role_required


@role_required(*HOUSE_ROLES)
def default_list(request: AuthenticatedRequest) -> HttpResponse:
    counted = visible_defaults(request.user).annotate(auction_count=Count("auctions")).order_by("-pk")
    rows = paginate(request, counted, search=["defaulter_name"], sorts=["defaulter_name", "declared_at"])
    return render(
        request, "auctions/setup/defaults.html", {"rows": rows, "pending": pending_declarations(request.user)}
    )


@default_view(Role.MANAGER)
def change_resources(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return default_action_page(
        request,
        default,
        ChangeResourcesForm(post_data(request), default=default),
        partial(defaults.change_resources, default, by=request.user),
        closed=defaults.why_resources_are_fixed(default),
        title="Change the resources",
        intro="What stands against the loss, besides the members' funds. A change voids any pending proposal.",
        submit="Save the resources",
        done="The resources are changed.",
    )


@default_view(Role.MANAGER)
def add_cost(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    """Unlike the default's other actions, it stays open after the conclusion."""
    return action_page(
        request,
        CostForm(post_data(request), default=default),
        partial(defaults.add_cost, default, by=request.user),
        title="Record a cost or gain",
        intro="The next release charges it. Without an auction, a statement does. It voids any pending "
        "proposal. To correct an entry, record its opposite.",
        submit="Record it",
        done="It is recorded.",
        back=default.get_absolute_url(),
        layout=DEFAULT_LAYOUT,
        default=default,
    )


@default_view(Role.MANAGER)
def draft_auction(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return button_action(
        request,
        partial(lots.draft_auction, default, by=request.user),
        done="The auction is drafted. Nobody outside the clearing house can see it until you announce it.",
        back=default.get_absolute_url(),
        then=lambda auction: auction.get_absolute_url(),
    )
