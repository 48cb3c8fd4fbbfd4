"""Each role's home page."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.db.models import Exists, Max, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from auctions.models import Default, Undertaking
from auctions.notices.queries import notices_for
from auctions.permissions import visible_auctions, visible_defaults
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical
from dmsite.web.tables import paginate
from members.models import Role, User
from members.permissions import AuthenticatedRequest, role_required
from waterfall.dashboard import charts
from waterfall.dashboard.queries.attention import dashboard_items, most_urgent_first
from waterfall.dashboard.queries.items import DashboardItem
from waterfall.dashboard.queries.ledgers import LedgerOverview, ledger_balances, ledger_overviews
from waterfall.dashboard.queries.money_items import payment_items
from waterfall.dashboard.queries.readiness import readiness
from waterfall.models import Payment
from waterfall.replenishment.accounts import firm_account

_CHANGE_THE_FIGURES = (
    "ledger.",
    "auction.",
    "lot.",
    "lots.",
    "contracts.",
    "firm.",
    "house_resources.",
    "payment.",
)
"""Audit actions, by how they start. Costs, positions and accounts are logged under their default."""


class _Home(NamedTuple):
    """A poll needs only the first two, which take no valuation."""

    items: list[DashboardItem]
    version: object
    """Changes whenever the page's figures do."""
    template: str
    context: Callable[[], dict[str, object]]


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
    page = _for_house(request, now) if user.is_house else _for_firm(user, now)
    states = [[auction.pk, state.value] for auction, state in auctions]
    shown = canonical.digest([repr(page.items), repr(page.version), states])
    if "HX-Request" in request.headers and "shown" in request.GET:
        # People wait on this page, so it polls, and reloads when its content changes.
        return HttpResponse(status=204) if request.GET["shown"] == shown else HttpResponseClientRefresh()

    context = {"items": page.items, "rows": rows, "auctions": auctions, "now": now, "shown": shown}
    return render(request, f"waterfall/dashboard/{page.template}.html", context | page.context())


def _for_house(request: AuthenticatedRequest, now: datetime) -> _Home:
    user = request.user
    defaults = visible_defaults(user).filter(concluded_at=None, is_drill=False).order_by("pk")
    given = Undertaking.objects.filter(default=OuterRef("pk"), person=user)
    running: list[Default] = []
    unseen: list[Default] = []
    for default in defaults.annotate(is_undertaken=Exists(given)).prefetch_related("accounts"):
        (running if user.can_read_register or default.is_undertaken else unseen).append(default)
    has_figures = not user.drill and (user.can_read_register or running)
    balances = ledger_balances(running) if has_figures else []
    ready = readiness(now) if user.is_manager and not (running or user.drill) else None

    def context() -> dict[str, object]:
        ledgers = ledger_overviews(balances, running, now) if balances else []
        if not user.can_read_register:
            return {"unseen": unseen, **_default_pictures(ledgers)}
        lines = [each for ledger in ledgers for each in ledger.running]
        picture = _house_picture(ledgers, request.GET.get("currency", ""))
        return {"running": lines, "readiness": ready, **picture}

    version = [running, unseen, ready, _latest_change(running)]
    template = "house" if user.can_read_register else "committee"
    return _Home(dashboard_items(user, now, balances), version, template, context)


def _latest_change(running: list[Default]) -> object:
    matters = Q(subject__in=[audit.subject_key(default) for default in running])
    for start in _CHANGE_THE_FIGURES:
        matters |= Q(action__startswith=start)
    return AuditEntry.objects.filter(matters).values_list("number", flat=True).last()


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
    items = dashboard_items(user, now)
    return _Home(items, [latest, timezone.localdate(now)], "firm", partial(_account, user, items))


def _account(user: User, items: list[DashboardItem]) -> dict[str, object]:
    if user.firm is None:
        return {}
    account = firm_account(user.firm)
    return {"account": account, "items": most_urgent_first([*items, *payment_items(account)])}
