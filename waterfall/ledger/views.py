"""A default's page, which adds up its auctions, and the steps that follow a release."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import render

from auctions.context import AuctionContext
from auctions.decorators import auction_view, default_view
from auctions.models import Default
from auctions.pages import default_action_page
from auctions.permissions import visible_auctions
from auctions.portfolio.queries.positions import unassigned_positions, unsold_positions
from dmsite.db import clock
from dmsite.sheets.writing import CellValue, Table
from dmsite.web.downloads import table_download
from dmsite.web.forms import Form
from dmsite.web.pages import button_action, post_data
from dmsite.web.tables import paginate
from members.models import HOUSE_ROLES, Role
from members.permissions import AuthenticatedRequest
from waterfall.cases import latest_statements
from waterfall.ledger import actions
from waterfall.ledger.queries import can_see_bidders, conclusion_blockers, ledger_summary, lots_to_repeat
from waterfall.results.actions import second_auction as second_auction_actions


@default_view(*HOUSE_ROLES)
def default_page(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    now, totals = clock.now(), ledger_summary(default)
    statements = latest_statements(default)
    results = {each.row.auction_id: each for each in statements}
    auctions = visible_auctions(request.user).filter(default=default)
    shows_bidders, manages = (
        can_see_bidders(request.user, default),
        request.user.is_manager and not default.concluded_at,
    )
    costs = list(default.costs.select_related("charged_in"))
    has_uncharged = any(cost.charged_in is None for cost in costs)
    context = {
        "default": default,
        "manages": manages,
        "named": shows_bidders,
        "tally": totals,
        "statements": statements,
        "auctions": [(auction, auction.state_at(now), results.get(auction.pk)) for auction in auctions],
        "repeatable": [
            (each.row.auction, lots) for each in statements if manages and (lots := lots_to_repeat(each))
        ],
        "to_restate": statements[-1].row.auction if statements and has_uncharged else None,
        # A search would give away the descriptions that the committee may not read.
        "costs": paginate(
            request,
            costs,
            search=["description"] if shows_bidders else [],
            sorts=["at", "amount"],
            prefix="costs_",
        ),
        "has_positions": default.positions.exists(),
        "left": unsold_positions(default).count(),
        "unassigned": unassigned_positions(default).count(),
        "can_conclude": manages and not conclusion_blockers(default),
        "members": paginate(
            request, totals.members if shows_bidders else [], search=["name"], sorts=["name"]
        ),
    }
    return render(request, "waterfall/ledger/default.html", context)


@default_view(Role.MANAGER, Role.AUDITOR)
def balances_download(request: AuthenticatedRequest, default: Default, extension: str) -> HttpResponse:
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
    rows: list[list[CellValue]] = [
        [
            member.name,
            default.currency,
            *(n for each in (member.fund, member.assessment) for n in (each.had, each.used, each.left)),
        ]
        for member in ledger_summary(default).members
    ]
    return table_download(Table(f"Balances, {default}", headings, rows), extension)


@default_view(Role.MANAGER, Role.AUDITOR)
def costs_download(request: AuthenticatedRequest, default: Default, extension: str) -> HttpResponse:
    headings = ["recorded", "description", "direct sale", "amount", "currency", "charged in auction"]
    rows: list[list[CellValue]] = [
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


@auction_view(Role.MANAGER)
def second_auction(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return button_action(
        request,
        partial(second_auction_actions.start_second_auction, ctx.auction, by=request.user),
        done="The second auction is drafted, with the adjusted requirements. Each lot's margin, mark and limits are "
        "scaled to what is unsold: check them, then set the times.",
        back=ctx.auction.default.get_absolute_url(),
        then=lambda second: second.get_absolute_url(),
    )


@default_view(Role.MANAGER)
def conclude(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return default_action_page(
        request,
        default,
        Form(post_data(request)),
        partial(actions.conclude, default, by=request.user),
        closed=" ".join(conclusion_blockers(default)),
        title="Conclude the default",
        intro="What is left of each deposit is returned. After this no cost can be added and no result restated.",
        submit="Conclude the default",
        danger=True,
        done="The default is concluded, and the deposits are returned.",
    )
