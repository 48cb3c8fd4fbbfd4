from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from auctions import preconditions
from auctions.bidding.actions.decisions import note_book_opened
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.pages import auction_action, auction_page
from dmsite.web.pages import button_action, posted
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request
from waterfall.desk.actions import remove_scenario, save_scenario
from waterfall.desk.forms import ScenarioForm
from waterfall.desk.queries.scenarios import (
    MOST_COMPARED,
    columns,
    lots_that_differ,
    payers_across,
    saved_scenarios,
)
from waterfall.desk.queries.what_ifs import WhatIf
from waterfall.desk.views.desk import at_the_desk, desk_address
from waterfall.results.queries.decisions import differences
from waterfall.results.queries.sources import from_what_if
from waterfall.results.views.shared import figures_for, why


@at_the_desk(Role.MANAGER)
def save(request: Request, sight: Sight, what_if: WhatIf) -> HttpResponse:
    outcome = figures_for(sight, from_what_if(what_if, compared=False)).outcome
    return auction_action(
        request,
        sight,
        ScenarioForm(posted(request)),
        partial(save_scenario, sight.auction, what_if.choices, by=sight.user),
        gate=preconditions.decide,
        template="waterfall/desk/what_if_action.html",
        title="Save as a scenario",
        intro="A scenario binds nothing. It keeps these choices, so that you can compare them with others.",
        submit="Save and compare",
        done="The scenario is saved.",
        back=desk_address(what_if),
        then=lambda _: reverse("scenarios", args=[sight.auction.pk]),
        **differences(what_if, outcome),
    )


@at_the_desk(Role.MANAGER)
def compare(request: Request, sight: Sight, what_if: WhatIf) -> HttpResponse:
    note_book_opened(sight.auction, by=sight.user)
    saved, standing = saved_scenarios(sight.auction), what_if.trying(what_if.standing)
    ticked = [each for each in saved if request.GET.get(str(each.row.pk))]
    chosen = (ticked or saved)[-MOST_COMPARED:]
    compared = columns(standing, chosen)
    return auction_page(
        request,
        sight,
        "waterfall/desk/scenarios.html",
        saved=saved,
        chosen=chosen,
        most=MOST_COMPARED,
        columns=compared,
        lots=lots_that_differ(compared),
        layers=zip(*(column.figures.layers for column in compared), strict=True),
        payers=listing(request, payers_across(compared), search=["name"], sorts=["name"], size=50),
        currency=sight.auction.default.currency,
        why=why(sight, "desk"),
    )


@require_POST
@in_auction(Role.MANAGER)
def remove(request: Request, sight: Sight, scenario_id: UUID) -> HttpResponse:
    scenario = get_object_or_404(sight.auction.scenarios, pk=scenario_id)
    back = reverse("scenarios", args=[sight.auction.pk])
    return button_action(
        request, partial(remove_scenario, scenario, by=sight.user), done="The scenario is removed.", back=back
    )
