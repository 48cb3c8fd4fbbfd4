"""A default's page, which adds up its auctions, and the steps that follow a release."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import render

from auctions.context import Sight
from auctions.decorators import in_auction, in_default
from auctions.models import Default
from auctions.pages import default_action
from auctions.permissions import visible_auctions
from auctions.portfolio.queries.positions import left_to_sell, unassigned
from dmsite.db import clock
from dmsite.sheets.writing import Table, Value
from dmsite.web.downloads import table_download
from dmsite.web.forms import Form
from dmsite.web.pages import button_action, posted
from dmsite.web.tables import listing
from members.models import HOUSE_ROLES, Role
from members.permissions import Request
from waterfall.ledger import actions
from waterfall.ledger.queries import conclusion_blockers, lots_to_repeat, sees_names, tally
from waterfall.results.actions import second_auction as second_auction_actions


@in_default(*HOUSE_ROLES)
def default_page(request: Request, default: Default) -> HttpResponse:
    now, totals = clock.now(), tally(default)
    results = {each.row.auction_id: each for each in totals.statements}
    auctions = visible_auctions(request.user).filter(default=default)
    named, manages = sees_names(request.user, default), request.user.is_manager and not default.concluded_at
    costs = list(default.costs.select_related("charged_in"))
    has_uncharged = any(cost.charged_in is None for cost in costs)
    context = {
        "default": default,
        "manages": manages,
        "named": named,
        "tally": totals,
        "auctions": [(auction, auction.state_at(now), results.get(auction.pk)) for auction in auctions],
        "repeatable": [
            (each.row.auction, lots)
            for each in totals.statements
            if manages and (lots := lots_to_repeat(each))
        ],
        "to_restate": totals.statements[-1].row.auction if totals.statements and has_uncharged else None,
        # A search would give away the descriptions that the committee may not read.
        "costs": listing(
            request, costs, search=["description"] if named else [], sorts=["at", "amount"], prefix="costs_"
        ),
        "has_positions": default.positions.exists(),
        "left": left_to_sell(default).count(),
        "unassigned": unassigned(default).count(),
        "can_conclude": manages and not conclusion_blockers(default),
        "members": listing(request, totals.members if named else [], search=["name"], sorts=["name"]),
    }
    return render(request, "waterfall/ledger/default.html", context)


@in_default(Role.MANAGER, Role.AUDITOR)
def balances(request: Request, default: Default, extension: str) -> HttpResponse:
    headings = [
        "member",
        "currency",
        "fund",
        "fund used",
        "fund left",
        "assessment",
        "assessment used",
        "assessment left",
    ]
    rows: list[list[Value]] = [
        [
            member.name,
            default.currency,
            *(n for each in (member.fund, member.assessment) for n in (each.had, each.used, each.left)),
        ]
        for member in tally(default).members
    ]
    return table_download(Table(f"Balances, {default}", headings, rows), extension)


@in_default(Role.MANAGER, Role.AUDITOR)
def costs(request: Request, default: Default, extension: str) -> HttpResponse:
    headings = ["recorded", "description", "direct sale", "amount", "currency", "charged in auction"]
    rows: list[list[Value]] = [
        [
            cost.at,
            cost.description,
            cost.is_sale,
            cost.amount,
            default.currency,
            cost.charged_in.number if cost.charged_in else None,
        ]
        for cost in default.costs.select_related("charged_in")
    ]
    return table_download(Table(f"Other losses, {default}", headings, rows), extension)


@in_auction(Role.MANAGER)
def second_auction(request: Request, sight: Sight) -> HttpResponse:
    return button_action(
        request,
        partial(second_auction_actions.start_second_auction, sight.auction, by=request.user),
        done="The second auction is drafted, with the adjusted requirements. Each lot's margin, mark and limits are "
        "scaled to what is unsold: check them, then set the times.",
        back=sight.auction.default.get_absolute_url(),
        then=lambda second: second.get_absolute_url(),
    )


@in_default(Role.MANAGER)
def conclude(request: Request, default: Default) -> HttpResponse:
    return default_action(
        request,
        default,
        Form(posted(request)),
        partial(actions.conclude, default, by=request.user),
        closed=" ".join(conclusion_blockers(default)),
        title="Conclude the default",
        intro="What is left of each deposit is returned. After this no cost can be added and no result restated.",
        submit="Conclude the default",
        danger=True,
        done="The default is concluded, and the deposits are returned.",
    )
