"""A default's downloads, and the step that follows a partial release."""

from functools import partial

from django.http import HttpResponse

from auctions.context import AuctionContext
from auctions.decorators import auction_view, default_view
from auctions.models import HOUSE_ACCOUNT, Default
from dmsite.sheets.writing import CellValue, Table
from dmsite.web.downloads import table_download
from dmsite.web.pages import button_action
from members.models import Role
from members.permissions import AuthenticatedRequest
from waterfall.ledger.queries import ledger_summary
from waterfall.results.actions import second_auction as second_auction_actions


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
