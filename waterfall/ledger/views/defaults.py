"""A default's page, which adds up its auctions, and the steps that follow a release."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import render

from auctions.context import AuctionContext
from auctions.decorators import auction_view, default_view
from auctions.models import HOUSE_ACCOUNT, Default
from auctions.permissions import visible_auctions
from auctions.portfolio.queries.positions import unassigned_positions, unsold_positions
from auctions.setup.actions.defaults import why_resources_are_fixed
from dmsite.db import clock
from dmsite.sheets.writing import CellValue, Table
from dmsite.web.downloads import table_download
from dmsite.web.pages import button_action
from dmsite.web.tables import paginate
from members.models import HOUSE_ROLES, Role
from members.permissions import AuthenticatedRequest
from waterfall.cases import latest_statements
from waterfall.ledger import store
from waterfall.ledger.conclusion import conclusion_blockers, pending_conclusion
from waterfall.ledger.journal import journal
from waterfall.ledger.queries import can_see_bidders, is_all_sold, ledger_summary, lots_to_repeat
from waterfall.ledger.standing import DefaultStanding, default_standing
from waterfall.results.actions import second_auction as second_auction_actions
from waterfall.statements.queries import pending_statement, returned_fund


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
    costs = list(default.costs.select_related("charged_in", "account", "concerns"))
    loaded = store.load_for(default)
    standing = default_standing(default, loaded.state)
    entries = [line for line in journal(loaded) if line.default == default]
    context = {
        "default": default,
        "manages": manages,
        "named": shows_bidders,
        "tally": totals,
        "resources_are_fixed": why_resources_are_fixed(default),
        "auctions": [(auction, auction.state_at(now), results.get(auction.pk)) for auction in auctions],
        "repeatable": [
            (each.row.auction, lots) for each in statements if manages and (lots := lots_to_repeat(each))
        ],
        "standing": standing,
        "entries": paginate(request, entries, prefix="entries_"),
        "is_selling": not is_all_sold(default),
        **(_awaiting_managers(standing) if request.user.is_manager else {}),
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
        "members": paginate(
            request, totals.members if shows_bidders else [], search=["name"], sorts=["name"]
        ),
    }
    return render(request, "waterfall/ledger/default.html", context)


def _awaiting_managers(standing: DefaultStanding) -> dict[str, object]:
    default = standing.default
    conclusion = pending_conclusion(standing)
    return {
        "pending_statement": pending_statement(default),
        "pending_conclusion": conclusion,
        "returned_fund": returned_fund(default),
        "can_conclude": not (default.concluded_at or conclusion or conclusion_blockers(standing)),
    }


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
    headings += ["charged", "account", "concerns auction"]
    rows: list[list[CellValue]] = [
        [
            cost.at,
            cost.description,
            cost.is_sale,
            cost.amount,
            default.currency,
            cost.charged_in.number if cost.charged_in else None,
            cost.charged_at,
            cost.account.name if cost.account else HOUSE_ACCOUNT,
            cost.concerns.number if cost.concerns else None,
        ]
        for cost in default.costs.select_related("charged_in", "account", "concerns")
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
