from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from auctions import preconditions
from auctions.bidding.actions.decisions import audit_book_opened
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.pages import auction_action_page, render_auction_page
from dmsite.web.pages import button_action, post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest
from waterfall.desk.actions import remove_scenario, save_scenario
from waterfall.desk.forms import ScenarioForm
from waterfall.desk.queries.scenarios import (
    MAX_COMPARED,
    compare_payers,
    comparison_columns,
    lots_that_differ,
    saved_scenarios,
)
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.desk.views.desk import desk_url, desk_view
from waterfall.results.queries.decisions import what_if_changes
from waterfall.results.queries.sources import from_what_if
from waterfall.results.views.shared import explanation_url, open_result_tables


@desk_view(Role.MANAGER)
def create_scenario(request: AuthenticatedRequest, ctx: AuctionContext, what_if: WhatIf) -> HttpResponse:
    outcome = open_result_tables(ctx, from_what_if(what_if, compared=False)).outcome
    return auction_action_page(
        request,
        ctx,
        ScenarioForm(post_data(request)),
        partial(save_scenario, ctx.auction, what_if.choices, by=ctx.user),
        precondition=preconditions.decide,
        template="waterfall/desk/what_if_action.html",
        title="Save as a scenario",
        intro="A scenario binds nothing. It keeps these choices, so that you can compare them with others.",
        submit="Save and compare",
        done="The scenario is saved.",
        back=desk_url(what_if),
        then=lambda _: reverse("scenarios", args=[ctx.auction.pk]),
        **what_if_changes(what_if, outcome),
    )


@desk_view(Role.MANAGER)
def compare_scenarios(request: AuthenticatedRequest, ctx: AuctionContext, what_if: WhatIf) -> HttpResponse:
    audit_book_opened(ctx.auction, by=ctx.user)
    saved, in_force = saved_scenarios(ctx.auction), what_if.with_choices(what_if.in_force)
    ticked = [each for each in saved if request.GET.get(str(each.row.pk))]
    chosen = (ticked or saved)[-MAX_COMPARED:]
    compared = comparison_columns(in_force, chosen)
    return render_auction_page(
        request,
        ctx,
        "waterfall/desk/scenarios.html",
        saved=saved,
        chosen=chosen,
        most=MAX_COMPARED,
        columns=compared,
        lots=lots_that_differ(compared),
        layers=zip(*(column.figures.layers for column in compared), strict=True),
        payers=paginate(request, compare_payers(compared), search=["name"], sorts=["name"], size=50),
        currency=ctx.auction.default.currency,
        why=explanation_url(ctx, "desk"),
    )


@require_POST
@auction_view(Role.MANAGER)
def delete_scenario(request: AuthenticatedRequest, ctx: AuctionContext, scenario_id: UUID) -> HttpResponse:
    scenario = get_object_or_404(ctx.auction.scenarios, pk=scenario_id)
    back = reverse("scenarios", args=[ctx.auction.pk])
    return button_action(
        request, partial(remove_scenario, scenario, by=ctx.user), done="The scenario is removed.", back=back
    )
