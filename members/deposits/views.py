from django.http import HttpResponse
from django.shortcuts import render

from dmsite.web.downloads import table_download
from dmsite.web.tables import listing
from members.deposits import queries, tables
from members.models import REGISTER_READERS
from members.permissions import Request, for_roles
from members.register.queries import firms_for


@for_roles(*REGISTER_READERS)
def deposits(request: Request, extension: str = "") -> HttpResponse:
    balances = queries.deposit_balances(firms_for(request.user))
    if extension:
        return table_download(tables.deposits(balances), extension)
    words = ["deposit__firm__name", "deposit__purpose", "reference"]
    context = {
        "balances": listing(
            request, balances, search=words[:2], sorts=["deposit__firm__name", "held"], prefix="deposits_"
        ),
        "entries": listing(
            request, queries.deposit_entries(), search=words, sorts=["at", "deposit__firm__name", "amount"]
        ),
    }
    return render(request, "members/deposits/deposits.html", context)


@for_roles(*REGISTER_READERS)
def ledger(request: Request, extension: str) -> HttpResponse:
    return table_download(tables.ledger(queries.deposit_entries().reverse()), extension)
