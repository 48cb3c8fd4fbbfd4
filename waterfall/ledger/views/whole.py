"""The ledger across defaults, and its file."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from auctions.bidding.actions.decisions import audit_book_opened
from auctions.decorators import default_view
from auctions.models import Default
from auctions.permissions import visible_defaults
from dmsite.web.downloads import json_download
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest, role_required
from waterfall.ledger import store
from waterfall.ledger.export import export, exported_auctions
from waterfall.ledger.journal import default_lines, journal
from waterfall.models import Ledger
from waterfall.replenishment.queries import real_currencies
from waterfall.replenishment.views import require_real_staff


@role_required(Role.MANAGER, Role.AUDITOR)
def whole_ledger(request: AuthenticatedRequest) -> HttpResponse:
    require_real_staff(request)
    loaded = {currency: store.load(store.real_ledger(currency)) for currency in real_currencies()}
    context = {
        "ledgers": [
            (currency, default_lines(each), paginate(request, journal(each), prefix=f"{currency.lower()}_"))
            for currency, each in loaded.items()
        ],
        "visible": set(visible_defaults(request.user).values_list("pk", flat=True)),
    }
    return render(request, "waterfall/ledger/whole.html", context)


@role_required(Role.MANAGER, Role.AUDITOR)
def download(request: AuthenticatedRequest, currency: str) -> HttpResponse:
    require_real_staff(request)
    if currency not in real_currencies():
        raise Http404
    return _file(request, store.real_ledger(currency))


@default_view(Role.MANAGER, Role.AUDITOR)
def download_for_default(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _file(request, store.ledger_of(default))


def _file(request: AuthenticatedRequest, ledger: Ledger) -> HttpResponse:
    for auction in exported_auctions(ledger):
        audit_book_opened(auction, by=request.user)
    return json_download(export(ledger), f"{'DRILL ' if ledger.drill_id else ''}Ledger, {ledger.currency}")
