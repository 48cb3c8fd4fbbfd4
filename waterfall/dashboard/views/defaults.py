"""A default's page: where it stands, its two controls, and the record behind it."""

from decimal import Decimal

from django.http import HttpResponse
from django.shortcuts import render

from auctions.decorators import default_view
from auctions.models import Auction, Default, Lot
from auctions.portfolio.queries.positions import unassigned_positions, unsold_positions
from auctions.setup.actions.defaults import why_resources_are_fixed
from dmsite.db import clock
from dmsite.web.tables import paginate
from members.models import HOUSE_ROLES
from members.permissions import AuthenticatedRequest
from waterfall.dashboard import charts
from waterfall.dashboard.forms import ProjectionForm
from waterfall.dashboard.queries.outlook import default_outlook
from waterfall.dashboard.queries.payers import payer_lines
from waterfall.dashboard.queries.timeline import AuctionLine, auction_lines, timeline
from waterfall.ledger import store
from waterfall.ledger.conclusion import conclusion_blockers, pending_conclusion
from waterfall.ledger.journal import journal
from waterfall.ledger.queries import can_see_bidders, is_all_sold, ledger_summary, still_to_repeat
from waterfall.ledger.standing import DefaultStanding
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.outlook import LAYERS
from waterfall.statements.queries import pending_statement, returned_fund

_USUAL_TIMES = [Decimal(times) for times in ("0", "0.5", "1", "2", "3")]


@default_view(*HOUSE_ROLES)
def default_page(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    now, user, loaded = clock.now(), request.user, store.load_for(default)
    named, manages = can_see_bidders(user, default), user.is_manager and not default.concluded_at
    entries = [line for line in journal(loaded) if line.default == default]
    auctions, members = auction_lines(default, user, now), ledger_summary(default).members if named else []
    context = {
        "default": default,
        "now": now,
        "manages": manages,
        "named": named,
        "resources_are_fixed": why_resources_are_fixed(default),
        "auctions": auctions,
        "repeatable": _repeatable(auctions) if manages else [],
        "moments": paginate(request, timeline(default, user, entries), prefix="timeline_", size=10),
        "entries": paginate(request, entries, prefix="entries_"),
        "is_selling": not is_all_sold(default),
        # A search would give away the descriptions that the committee may not read.
        "costs": paginate(
            request,
            list(default.costs.select_related("charged_in", "account", "concerns")),
            search=["description"] if named else [],
            sorts=["at", "amount"],
            prefix="costs_",
        ),
        "has_positions": default.positions.exists(),
        "left": unsold_positions(default).count(),
        "unassigned": unassigned_positions(default).count(),
        "members": paginate(request, members, search=["name"], sorts=["name"], size=10),
        **_outlook(request, default, loaded.state, named=named),
    }
    return render(request, "waterfall/ledger/default.html", context)


def _outlook(
    request: AuthenticatedRequest, default: Default, ledger: Ledger, *, named: bool
) -> dict[str, object]:
    # What a member would bring to its own default shows what it has been charged, and so how it bid.
    may_fail = request.user.can_read_register and not default.concluded_at
    others = {code: each.name for code, each in ledger.members.items() if code not in ledger.in_default}
    form = ProjectionForm(request.GET, currency=default.currency, members=others if may_fail else {})
    outlook = default_outlook(default, form.what_if(), ledger)
    layer = request.GET.get("layer", "")
    layer = layer if layer in LAYERS else ""

    def link(key: str) -> str:
        query = request.GET.copy()
        query["layer"] = key
        query.pop("payers_page", None)
        return f"?{query.urlencode()}"

    payers = payer_lines(outlook, layer) if named else []
    return {
        "outlook": outlook,
        "standing": outlook.standing,
        "form": form,
        "usual_times": _USUAL_TIMES,
        "second_name": others.get(outlook.what_if.member, ""),
        "picture": charts.default_waterfall(outlook, link if named else None),
        "layer_name": LAYERS.get(layer, ""),
        "payers": paginate(
            request, payers, search=["name"], sorts=["name", "more", "projected"], prefix="payers_", size=10
        ),
        "accounts": paginate(
            request, outlook.accounts if request.user.can_read_register else [], prefix="accounts_", size=10
        ),
        **(_awaiting_managers(outlook.standing) if request.user.is_manager else {}),
    }


def _repeatable(lines: list[AuctionLine]) -> list[tuple[Auction, list[Lot]]]:
    unsold = [
        (line.auction, [each.lot.pk for each in line.lots if each.outcome in ("partial", "failed")])
        for line in lines
    ]
    return [
        (auction, lots)
        for auction, pks in unsold
        if pks and (lots := still_to_repeat(auction.lots.filter(pk__in=pks)))
    ]


def _awaiting_managers(standing: DefaultStanding) -> dict[str, object]:
    default = standing.default
    conclusion = pending_conclusion(standing)
    return {
        "pending_statement": pending_statement(default),
        "pending_conclusion": conclusion,
        "returned_fund": returned_fund(default),
        "can_conclude": not (default.concluded_at or conclusion or conclusion_blockers(standing)),
    }
