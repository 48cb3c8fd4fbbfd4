from collections.abc import Callable
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import action_page, button_action, post_data
from dmsite.web.tables import paginate
from members.models import REGISTER_READERS, AccessChange, Role
from members.pages import action_page_with_response
from members.people import queries
from members.people.actions import access as actions
from members.people.forms import InviteForm, LenderForm, ResetForm, RoleForm
from members.permissions import AuthenticatedRequest, reauthentication_required, role_required

_NEWS_PER_PAGE = 20


@role_required(*REGISTER_READERS)
def people_list(request: AuthenticatedRequest) -> HttpResponse:
    everyone = queries.with_second_factor(queries.real_users()).select_related("firm", "lent_by")
    words = ["name", "email", "role", "firm__name"]
    batches = queries.waiting_batches()
    single = queries.open_access_changes().exclude(
        batch__in=[batch.pk for batch in batches], is_approved=False
    )
    context = {
        "rows": paginate(request, everyone.order_by("-is_active", "name", "pk"), search=words, sorts=words),
        "batches": batches,
        "under_way": paginate(
            request,
            single.order_by("is_approved", "pk"),
            search=["name", "email", "firm__name"],
            prefix="changes_",
            size=_NEWS_PER_PAGE,
        ),
        "second_manager_needed": queries.second_manager_needed(),
        "managers": queries.managers().count(),
        "news": paginate(request, queries.access_news_for_firm(None), prefix="news_", size=_NEWS_PER_PAGE),
    }
    return render(request, "members/people/people.html", context)


@role_required(Role.MANAGER)
def invite(request: AuthenticatedRequest) -> HttpResponse:
    firm = request.GET.get("firm")
    return _change_page(
        request,
        InviteForm(post_data(request), initial={"firm": firm, "role": Role.TRADER if firm else None}),
        partial(actions.invite, by=request.user),
        title="Invite someone",
        intro="They get a link, with which they choose their own password.",
        submit="Invite",
    )


@role_required(Role.MANAGER)
def change_role(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_users(), pk=pk)
    return _change_page(
        request,
        RoleForm(post_data(request), person=person),
        partial(actions.change_role, person, by=request.user),
        title=f"Change the role of {person.name}",
        intro="To move someone to another firm or to the clearing house, remove them and invite them again.",
        submit="Change the role",
    )


@role_required(Role.MANAGER)
def record_lender(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_users(), pk=pk)
    return action_page(
        request,
        LenderForm(post_data(request)),
        partial(actions.record_lender, person, by=request.user),
        title=f"Record which firm lent {person.name}",
        intro="They lose access if that firm defaults. To change it later, remove them and invite them again.",
        submit="Record it",
        done="It is recorded.",
        back=reverse("people"),
    )


@role_required(Role.MANAGER)
def reset_sign_in(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_users(), pk=pk)
    return _change_page(
        request,
        ResetForm(post_data(request)),
        partial(actions.reset_sign_in, person, by=request.user),
        title=f"Reset the sign-in of {person.name}",
        intro=f"{person.email} gets a link to choose a new password. First make sure that they really asked.",
        submit="Reset the sign-in",
    )


@role_required(Role.MANAGER)
def remove(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_users(), pk=pk)
    intro = "Their sessions and API tokens end at once. What they did stays on the record."
    if person.is_manager and queries.managers().count() == 2:
        intro += (
            " This leaves one manager, who can neither release a result nor let anyone in alone."
            " If you can, invite the next manager first."
        )
    return action_page(
        request,
        ReasonForm(post_data(request)),
        partial(actions.remove, person, by=request.user),
        title=f"Remove {person.name}",
        intro=intro,
        submit="Remove",
        done=f"{person.name} no longer has access.",
        back=reverse("people"),
        danger=True,
    )


@role_required(Role.MANAGER)
@reauthentication_required
def approve(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(AccessChange, pk=pk)
    return action_page_with_response(
        request,
        Form(post_data(request)),
        lambda: _change_response(request, actions.approve(change, by=request.user)),
        title="Approve a change of access",
        submit="Approve",
        back=reverse("people"),
        closed="" if change in queries.awaiting_approval(request.user) else "This is not waiting for you.",
        template="members/people/approve.html",
        change=change,
    )


@role_required(Role.MANAGER)
@require_POST
def cancel(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    act = partial(actions.cancel, get_object_or_404(AccessChange, pk=pk), by=request.user)
    return button_action(request, act, done="Cancelled. Its link no longer works.", back=reverse("people"))


def _change_page(
    request: AuthenticatedRequest,
    form: Form,
    ask: Callable[..., actions.AccessChangeResult],
    *,
    intro: str,
    **page: Any,
) -> HttpResponse:
    if queries.second_manager_needed():
        intro += " Nothing happens until a second manager approves."
    return action_page_with_response(
        request,
        form,
        lambda **fields: _change_response(request, ask(**fields)),
        intro=intro,
        back=reverse("people"),
        **page,
    )


def _change_response(request: AuthenticatedRequest, outcome: actions.AccessChangeResult) -> HttpResponse:
    change = outcome.change
    if outcome.link:
        link = request.build_absolute_uri(outcome.link)
        return render(
            request,
            "members/people/link.html",
            {"change": change, "link": link, "mailed": settings.SENDS_MAIL},
        )
    if outcome.is_waiting:
        messages.success(request, f"{change}: now ask another manager to approve it on this page.")
    elif change.kind == AccessChange.Kind.ROLE:
        messages.success(request, f"{change}: done.")
    else:
        messages.success(request, f"{change}: they can now use the link that was issued to them.")
    return redirect("people")
