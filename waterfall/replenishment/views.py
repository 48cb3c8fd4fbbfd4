"""What is owed, calls and payments, and a firm's account."""

from functools import partial

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from dmsite.sheets.writing import CellValue, Table
from dmsite.web.downloads import table_download
from dmsite.web.pages import action_page, post_data
from dmsite.web.tables import paginate
from members.models import FIRM_ROLES, Firm, Role
from members.permissions import AuthenticatedRequest, role_required
from waterfall.desk.views.desk import posted_digest
from waterfall.ledger import store
from waterfall.models import Payment
from waterfall.replenishment import actions, queries
from waterfall.replenishment.accounts import firm_account
from waterfall.replenishment.forms import CallForm, PaymentForm

STAFF = (Role.MANAGER, Role.AUDITOR)


def require_real_staff(request: AuthenticatedRequest) -> None:
    if request.user.drill:
        raise PermissionDenied("This manager exists for one drill.")


@role_required(*STAFF)
def overview(request: AuthenticatedRequest) -> HttpResponse:
    require_real_staff(request)
    owed = queries.all_debts()
    context = {
        "debts": paginate(request, owed, search=["name"], sorts=["name", "owed", "overdue"]),
        "overdue": len({debt.key.payer for debt in owed if debt.overdue}),
        "to_call": sorted({debt.currency for debt in owed if debt.uncalled}),
        "payments": paginate(request, queries.payments(), prefix="payments_"),
    }
    return render(request, "waterfall/replenishment/overview.html", context)


@role_required(*STAFF)
def download(request: AuthenticatedRequest, extension: str) -> HttpResponse:
    require_real_staff(request)
    headings = ["payer_id", "payer", "for", "currency", "owed", "not called", "overdue", "first due"]
    rows: list[list[CellValue]] = [
        [
            each.key.payer,
            each.name,
            each.label,
            each.currency,
            each.owed,
            each.uncalled,
            each.overdue,
            min((due.due_on.isoformat() for due in each.due), default=None),
        ]
        for each in queries.all_debts()
    ]
    return table_download(Table("Owed", headings, rows), extension)


def _debts(request: AuthenticatedRequest, currency: str) -> list[queries.Debt]:
    require_real_staff(request)
    if currency not in queries.real_currencies():
        raise Http404
    return queries.debts(store.state_of_currency(currency))


@role_required(Role.MANAGER)
def call(request: AuthenticatedRequest, currency: str) -> HttpResponse:
    uncalled = [debt for debt in _debts(request, currency) if debt.uncalled]
    return action_page(
        request,
        CallForm(post_data(request), uncalled=uncalled),
        partial(actions.call_for_payment, currency, by=request.user, seen=posted_digest(request)),
        template="waterfall/replenishment/call.html",
        closed="" if uncalled else "All that is owed has been called.",
        title="Call for payment",
        intro="Each payer is told its own amounts and the date. A later charge needs a call of its own.",
        submit="Send the calls",
        done="The calls are sent.",
        back=reverse("replenishment"),
        uncalled=uncalled,
        currency=currency,
        digest=actions.uncalled_digest(uncalled),
    )


@role_required(Role.MANAGER)
def pay(request: AuthenticatedRequest, currency: str) -> HttpResponse:
    owed = _debts(request, currency)
    form = PaymentForm(post_data(request), currency=currency, owed=owed, chosen=request.GET.get("debt", ""))
    is_repeat = form.is_valid() and Payment.objects.filter(key=form.cleaned_data["key"]).exists()
    return action_page(
        request,
        form,
        partial(actions.record_payment, currency, by=request.user),
        closed="" if owed or is_repeat else "Nothing is owed.",
        title="Record a payment",
        intro="Record it once the money has arrived. It cannot be undone, and what it replenishes can be drawn again.",
        submit="Record the payment",
        done="The payment is recorded.",
        back=reverse("replenishment"),
    )


@role_required(*STAFF)
def account(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    require_real_staff(request)
    return _account_page(request, get_object_or_404(Firm, pk=pk))


@role_required(*FIRM_ROLES)
def own_account(request: AuthenticatedRequest) -> HttpResponse:
    return _account_page(request, get_object_or_404(Firm, pk=request.user.firm_id))


def _account_page(request: AuthenticatedRequest, firm: Firm) -> HttpResponse:
    found = firm_account(firm)
    context = {"account": found, "payments": paginate(request, found.payments, prefix="payments_")}
    return render(request, "waterfall/replenishment/account.html", context)
