from django.http import HttpResponse
from django.shortcuts import render

from dmsite.web.downloads import table_download
from dmsite.web.tables import paginate
from members.deposits import queries, tables
from members.models import REGISTER_READERS
from members.permissions import AuthenticatedRequest, role_required
from members.register.queries import visible_firms


@role_required(*REGISTER_READERS)
def deposit_list(request: AuthenticatedRequest, extension: str = "") -> HttpResponse:
    balances = queries.deposit_balances(visible_firms(request.user))
    if extension:
        return table_download(tables.deposits_table(balances), extension)
    words = ["deposit__firm__name", "deposit__purpose", "reference"]
    context = {
        "balances": paginate(
            request, balances, search=words[:2], sorts=["deposit__firm__name", "held"], prefix="deposits_"
        ),
        "entries": paginate(
            request, queries.deposit_entries(), search=words, sorts=["at", "deposit__firm__name", "amount"]
        ),
    }
    return render(request, "members/deposits/deposits.html", context)


@role_required(*REGISTER_READERS)
def ledger_download(request: AuthenticatedRequest, extension: str) -> HttpResponse:
    return table_download(tables.ledger_table(queries.deposit_entries().reverse()), extension)
