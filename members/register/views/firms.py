from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from dmsite.web.downloads import table_download
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import action_page, post_data
from dmsite.web.tables import paginate
from members.deposits.queries import deposit_balances
from members.models import FIRM_ROLES, REGISTER_READERS, Firm, FirmKind, Role
from members.people.queries import access_news_for_firm, open_access_changes, second_manager_needed
from members.permissions import AuthenticatedRequest, role_required
from members.register import queries, tables
from members.register.actions import firms as actions
from members.register.forms import CustomerForm, MemberForm

_NEWS_PER_PAGE = 20


@role_required(*REGISTER_READERS)
def member_list(request: AuthenticatedRequest, extension: str = "") -> HttpResponse:
    firms = queries.visible_firms(request.user).filter(kind=FirmKind.MEMBER)
    if extension:
        return table_download(tables.members_table(list(firms)), extension)
    words = ["code", "name", "affiliate_group"]
    context = {
        "rows": paginate(request, firms, search=words, sorts=[*words, *actions.AMOUNTS]),
        "groups": queries.liquidity_groups(),
        "totals": queries.totals_by_currency(queries.active_firms().filter(kind=FirmKind.MEMBER)),
    }
    return render(request, "members/register/members.html", context)


@role_required(*REGISTER_READERS)
def customer_list(request: AuthenticatedRequest, extension: str = "") -> HttpResponse:
    firms = queries.visible_firms(request.user).filter(kind=FirmKind.CUSTOMER)
    if extension:
        return table_download(tables.customers_table(firms), extension)
    words = ["code", "name", "clearing_member__name"]
    return render(
        request,
        "members/register/customers.html",
        {"rows": paginate(request, firms, search=words, sorts=words)},
    )


@role_required(*REGISTER_READERS)
def firm_detail(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    return _firm_page(request, get_object_or_404(queries.visible_firms(request.user), pk=pk))


@role_required(*FIRM_ROLES)
def own_firm(request: AuthenticatedRequest) -> HttpResponse:
    return _firm_page(request, get_object_or_404(queries.visible_firms(request.user)))


def _firm_page(request: AuthenticatedRequest, firm: Firm) -> HttpResponse:
    context = {
        "firm": firm,
        "margins": sorted(firm.margins.items()),
        "customers": firm.customers.all(),
        "people": firm.people.order_by("-is_active", "name"),
        "changes": open_access_changes().filter(firm=firm),
        "second_manager_needed": second_manager_needed(),
        "balances": deposit_balances(Firm.objects.filter(pk=firm.pk)),
        "news": paginate(request, access_news_for_firm(firm), size=_NEWS_PER_PAGE),
    }
    return render(request, "members/register/firm.html", context)


@role_required(Role.MANAGER)
def add_member(request: AuthenticatedRequest) -> HttpResponse:
    return _member_page(request, None)


@role_required(Role.MANAGER)
def add_customer(request: AuthenticatedRequest) -> HttpResponse:
    return _customer_page(request, None)


@role_required(Role.MANAGER)
def edit_firm(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=pk)
    return _member_page(request, firm) if firm.is_member else _customer_page(request, firm)


def _member_page(request: AuthenticatedRequest, firm: Firm | None) -> HttpResponse:
    return action_page(
        request,
        MemberForm(post_data(request), firm),
        partial(actions.save_member, by=request.user, firm=firm),
        title=f"Edit {firm}" if firm else "Add a member",
        intro="An auction copies these figures when it is announced, so a later change never alters it.",
        submit="Save the member",
        done="The member is saved.",
        back=_firm_url(firm) if firm else reverse("members"),
        then=_firm_url,
        template="members/register/member_form.html",
    )


def _customer_page(request: AuthenticatedRequest, firm: Firm | None) -> HttpResponse:
    has_members = firm or queries.active_firms().filter(kind=FirmKind.MEMBER).exists()
    return action_page(
        request,
        CustomerForm(post_data(request), firm),
        partial(actions.save_customer, by=request.user, firm=firm),
        title=f"Edit {firm}" if firm else "Add a Direct Participating Customer",
        intro="A Direct Participating Customer (DPC) bids for itself, and a member clears what it wins.",
        submit="Save the customer",
        done="The customer is saved.",
        back=_firm_url(firm) if firm else reverse("customers"),
        then=_firm_url,
        closed="" if has_members else "A direct customer needs a member. Add the member first.",
    )


@role_required(Role.MANAGER)
def mark_left(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=pk)
    return action_page(
        request,
        ReasonForm(post_data(request)),
        partial(actions.mark_left, firm, by=request.user),
        title=f"Mark {firm} as having left",
        intro="It will take no part in auctions that are announced from now on. Its record stays, "
        "and its people can read their past results until you remove them.",
        submit="Mark as having left",
        done=f"{firm} has left.",
        back=_firm_url(firm),
        closed="" if firm.is_active else "It has already left.",
        danger=True,
    )


@role_required(Role.MANAGER)
def mark_returned(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=pk)
    return action_page(
        request,
        ReasonForm(post_data(request)),
        partial(actions.mark_returned, firm, by=request.user),
        title=f"Take {firm} back",
        intro="It can take part again in auctions that are announced from now on. Check its figures next.",
        submit="Take it back",
        done=f"{firm} is back in the register.",
        back=_firm_url(firm),
        closed="It has not left." if firm.is_active else "",
    )


def _firm_url(firm: Firm) -> str:
    return reverse("firm", args=[firm.pk])
