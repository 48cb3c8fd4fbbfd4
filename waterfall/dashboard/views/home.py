"""Each role's home page."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import Exists, Max, OuterRef
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from auctions.models import Default, Undertaking
from auctions.notices.queries import notices_for
from auctions.permissions import visible_auctions, visible_defaults
from dmsite.db import clock
from dmsite.records import canonical
from dmsite.web.tables import paginate
from members.models import Role, User
from members.permissions import AuthenticatedRequest, role_required
from waterfall.dashboard import charts
from waterfall.dashboard.queries.attention import dashboard_items, most_urgent_first
from waterfall.dashboard.queries.items import DashboardItem
from waterfall.dashboard.queries.ledgers import LedgerOverview, ledger_overviews
from waterfall.dashboard.queries.money_items import payment_items
from waterfall.dashboard.queries.readiness import readiness
from waterfall.models import Payment
from waterfall.replenishment.accounts import firm_account


class _Home(NamedTuple):
    items: list[DashboardItem]
    figures: object
    """Changes whenever the page's figures do."""
    ledgers: list[LedgerOverview]
    context: dict[str, object]


@role_required(*Role)
def home(request: AuthenticatedRequest) -> HttpResponse:
    now, user = clock.now(), request.user
    rows = paginate(
        request,
        visible_auctions(user).order_by("-pk"),
        search=["default__defaulter_name"],
        sorts=["default__defaulter_name", "opens_at", "closes_at"],
        size=25,
    )
    auctions = [(auction, auction.state_at(now)) for auction in rows.page]
    page = _for_house(user, now) if user.is_house else _for_firm(user, now)
    states = [[auction.pk, state.value] for auction, state in auctions]
    shown = canonical.digest([repr(page.items), repr(page.figures), states])
    if "HX-Request" in request.headers and "shown" in request.GET:
        # People wait on this page, so it polls, and reloads when its content changes.
        return HttpResponse(status=204) if request.GET["shown"] == shown else HttpResponseClientRefresh()

    context = {"items": page.items, "rows": rows, "auctions": auctions, "now": now, "shown": shown}
    if user.role == Role.COMMITTEE:
        template, own = "committee", _default_pictures(page.ledgers)
    elif user.is_house:
        template, own = "house", _house_picture(page.ledgers, request.GET.get("currency", ""))
    else:
        template, own = "firm", _account(user, page.items)
    return render(request, f"waterfall/dashboard/{template}.html", context | page.context | own)


def _for_house(user: User, now: datetime) -> _Home:
    defaults = visible_defaults(user).filter(concluded_at=None, is_drill=False).order_by("pk")
    given = Undertaking.objects.filter(default=OuterRef("pk"), person=user)
    running: list[Default] = []
    unseen: list[Default] = []
    for default in defaults.annotate(is_undertaken=Exists(given)).prefetch_related("accounts"):
        (running if user.can_read_register or default.is_undertaken else unseen).append(default)
    has_figures = not user.drill and (user.can_read_register or running)
    ledgers = ledger_overviews(running, now) if has_figures else []
    lines = [each for ledger in ledgers for each in ledger.running]
    ready = readiness(now) if user.is_manager and not (running or user.drill) else None
    shared = [(each.layers, each.overdue) for each in ledgers] if user.can_read_register else []
    return _Home(
        dashboard_items(user, now, ledgers),
        [lines, unseen, ready, shared],
        ledgers,
        {"running": lines, "unseen": unseen, "readiness": ready},
    )


def _house_picture(ledgers: list[LedgerOverview], currency: str) -> dict[str, object]:
    if not ledgers:
        return {}
    ledger = next((each for each in ledgers if each.currency == currency), ledgers[0])

    def link(key: str) -> str:
        """To the running default that takes most of this layer, or else to who must put it back."""
        takers = [
            (layer.projected, each.default.pk)
            for each in ledger.running
            for layer in each.layers
            if layer.key == key and layer.projected
        ]
        if takers:
            return f"{reverse('default', args=[max(takers)[1]])}?layer={key}#payers"
        is_used = any(each.used or each.due for each in ledger.layers if each.key == key)
        return reverse("replenishment" if is_used else "house_resources" if "house" in key else "members")

    picture = charts.house_waterfall(ledger, link) if ledger.layers else None
    return {"ledgers": ledgers, "ledger": ledger, "picture": picture}


def _default_pictures(ledgers: list[LedgerOverview]) -> dict[str, object]:
    pictures = [
        (
            each,
            f"waterfall-{each.default.pk}",
            charts.layers_waterfall(
                each.layers, ledger.currency, f"{each.default}: the waterfall", None, has_table=True
            ),
        )
        for ledger in ledgers
        for each in ledger.running
    ]
    return {"pictures": pictures}


def _for_firm(user: User, now: datetime) -> _Home:
    """Hundreds of firms poll while they bid, so a poll reads no ledger. A notice announces each charge and call."""
    payments = Payment.objects.filter(payer=user.firm.code) if user.firm else Payment.objects.none()
    latest = [rows.aggregate(at=Max("pk"))["at"] for rows in (notices_for(user), payments)]
    return _Home(dashboard_items(user, now), [latest, timezone.localdate(now)], [], {})


def _account(user: User, items: list[DashboardItem]) -> dict[str, object]:
    if user.firm is None:
        return {}
    account = firm_account(user.firm)
    return {"account": account, "items": most_urgent_first([*items, *payment_items(account)])}
