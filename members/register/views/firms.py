from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from dmsite.web.downloads import table_download
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import action_page, posted
from dmsite.web.tables import listing
from members.deposits.queries import deposit_balances
from members.models import FIRM_ROLES, REGISTER_READERS, Firm, Kind, Role
from members.people.queries import news_of, open_changes, second_manager_needed
from members.permissions import Request, for_roles
from members.register import queries, tables
from members.register.actions import firms as actions
from members.register.forms import CustomerForm, MemberForm

_NEWS_PER_PAGE = 20


@for_roles(*REGISTER_READERS)
def members(request: Request, extension: str = "") -> HttpResponse:
    firms = queries.firms_for(request.user).filter(kind=Kind.MEMBER)
    if extension:
        return table_download(tables.members(list(firms)), extension)
    words = ["code", "name", "affiliate_group"]
    context = {
        "rows": listing(request, firms, search=words, sorts=[*words, *actions.AMOUNTS]),
        "groups": queries.liquidity_groups(),
        "totals": queries.totals_by_currency(queries.firms_in_good_standing().filter(kind=Kind.MEMBER)),
    }
    return render(request, "members/register/members.html", context)


@for_roles(*REGISTER_READERS)
def customers(request: Request, extension: str = "") -> HttpResponse:
    firms = queries.firms_for(request.user).filter(kind=Kind.CUSTOMER)
    if extension:
        return table_download(tables.customers(firms), extension)
    words = ["code", "name", "clearing_member__name"]
    return render(
        request,
        "members/register/customers.html",
        {"rows": listing(request, firms, search=words, sorts=words)},
    )


@for_roles(*REGISTER_READERS)
def firm(request: Request, pk: int) -> HttpResponse:
    return _firm_page(request, get_object_or_404(queries.firms_for(request.user), pk=pk))


@for_roles(*FIRM_ROLES)
def own_firm(request: Request) -> HttpResponse:
    return _firm_page(request, get_object_or_404(queries.firms_for(request.user)))


def _firm_page(request: Request, firm: Firm) -> HttpResponse:
    context = {
        "firm": firm,
        "margins": sorted(firm.margins.items()),
        "customers": firm.customers.all(),
        "people": firm.people.order_by("-is_active", "name"),
        "changes": open_changes().filter(firm=firm),
        "second_manager_needed": second_manager_needed(),
        "balances": deposit_balances(Firm.objects.filter(pk=firm.pk)),
        "news": listing(request, news_of(firm), size=_NEWS_PER_PAGE),
    }
    return render(request, "members/register/firm.html", context)


@for_roles(Role.MANAGER)
def add_member(request: Request) -> HttpResponse:
    return _member_page(request, None)


@for_roles(Role.MANAGER)
def add_customer(request: Request) -> HttpResponse:
    return _customer_page(request, None)


@for_roles(Role.MANAGER)
def edit_firm(request: Request, pk: int) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=pk)
    return _member_page(request, firm) if firm.is_member else _customer_page(request, firm)


def _member_page(request: Request, firm: Firm | None) -> HttpResponse:
    return action_page(
        request,
        MemberForm(posted(request), firm),
        partial(actions.save_member, by=request.user, firm=firm),
        title=f"Edit {firm}" if firm else "Add a member",
        intro="An auction copies these figures when it is announced, so a later change never alters it.",
        submit="Save the member",
        done="The member is saved.",
        back=_page_of(firm) if firm else reverse("members"),
        then=_page_of,
        template="members/register/member_form.html",
    )


def _customer_page(request: Request, firm: Firm | None) -> HttpResponse:
    has_members = firm or queries.firms_in_good_standing().filter(kind=Kind.MEMBER).exists()
    return action_page(
        request,
        CustomerForm(posted(request), firm),
        partial(actions.save_customer, by=request.user, firm=firm),
        title=f"Edit {firm}" if firm else "Add a Direct Participating Customer",
        intro="A Direct Participating Customer (DPC) bids for itself, and a member clears what it wins.",
        submit="Save the customer",
        done="The customer is saved.",
        back=_page_of(firm) if firm else reverse("customers"),
        then=_page_of,
        closed="" if has_members else "A direct customer needs a member. Add the member first.",
    )


@for_roles(Role.MANAGER)
def mark_left(request: Request, pk: int) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(actions.mark_left, firm, by=request.user),
        title=f"Mark {firm} as having left",
        intro="It will take no part in auctions that are announced from now on. Its record stays, "
        "and its people can read their past results until you remove them.",
        submit="Mark as having left",
        done=f"{firm} has left.",
        back=_page_of(firm),
        closed="" if firm.is_active else "It has already left.",
        danger=True,
    )


@for_roles(Role.MANAGER)
def mark_returned(request: Request, pk: int) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(actions.mark_returned, firm, by=request.user),
        title=f"Take {firm} back",
        intro="It can take part again in auctions that are announced from now on. Check its figures next.",
        submit="Take it back",
        done=f"{firm} is back in the register.",
        back=_page_of(firm),
        closed="It has not left." if firm.is_active else "",
    )


def _page_of(firm: Firm) -> str:
    return reverse("firm", args=[firm.pk])
