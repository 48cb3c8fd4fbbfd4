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
from dmsite.web.pages import action_page, button_action, posted
from dmsite.web.tables import listing
from members.models import REGISTER_READERS, AccessChange, Role
from members.pages import answer_page
from members.people import queries
from members.people.actions import access as actions
from members.people.forms import InviteForm, ResetForm, RoleForm
from members.permissions import Request, for_roles, fresh_sign_in

_NEWS_PER_PAGE = 20


@for_roles(*REGISTER_READERS)
def people(request: Request) -> HttpResponse:
    everyone = queries.with_second_factor(queries.people()).select_related("firm")
    words = ["name", "email", "role", "firm__name"]
    context = {
        "rows": listing(request, everyone.order_by("-is_active", "name", "pk"), search=words, sorts=words),
        "changes": queries.open_changes(),
        "second_manager_needed": queries.second_manager_needed(),
        "managers": queries.managers().count(),
        "news": listing(request, queries.news_of(None), prefix="news_", size=_NEWS_PER_PAGE),
    }
    return render(request, "members/people/people.html", context)


@for_roles(Role.MANAGER)
def invite(request: Request) -> HttpResponse:
    firm = request.GET.get("firm")
    return _change_page(
        request,
        InviteForm(posted(request), initial={"firm": firm, "role": Role.TRADER if firm else None}),
        partial(actions.invite, by=request.user),
        title="Invite someone",
        intro="They get a link, with which they choose their own password.",
        submit="Invite",
    )


@for_roles(Role.MANAGER)
def change_role(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_people(), pk=pk)
    return _change_page(
        request,
        RoleForm(posted(request), person=person),
        partial(actions.change_role, person, by=request.user),
        title=f"Change the role of {person.name}",
        intro="To move someone to another firm or to the house, remove them and invite them again.",
        submit="Change the role",
    )


@for_roles(Role.MANAGER)
def reset_sign_in(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_people(), pk=pk)
    return _change_page(
        request,
        ResetForm(posted(request)),
        partial(actions.reset_sign_in, person, by=request.user),
        title=f"Reset the sign-in of {person.name}",
        intro=f"{person.email} gets a link to choose a new password. First make sure that they really asked.",
        submit="Reset the sign-in",
    )


@for_roles(Role.MANAGER)
def remove(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.active_people(), pk=pk)
    intro = "Their sessions and API tokens end at once. What they did stays on the record."
    if person.is_manager and queries.managers().count() == 2:
        intro += (
            " This leaves one manager, who can neither release a result nor let anyone in alone."
            " If you can, invite the next manager first."
        )
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(actions.remove, person, by=request.user),
        title=f"Remove {person.name}",
        intro=intro,
        submit="Remove",
        done=f"{person.name} no longer has access.",
        back=reverse("people"),
        danger=True,
    )


@for_roles(Role.MANAGER)
@fresh_sign_in
def approve(request: Request, pk: int) -> HttpResponse:
    change = get_object_or_404(AccessChange, pk=pk)
    return answer_page(
        request,
        Form(posted(request)),
        lambda: _tell_outcome(request, actions.approve(change, by=request.user)),
        title="Approve a change of access",
        submit="Approve",
        back=reverse("people"),
        closed="" if change in queries.awaiting_approval(request.user) else "This is not waiting for you.",
        template="members/people/approve.html",
        change=change,
    )


@for_roles(Role.MANAGER)
@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    act = partial(actions.cancel, get_object_or_404(AccessChange, pk=pk), by=request.user)
    return button_action(request, act, done="Cancelled. Its link no longer works.", back=reverse("people"))


def _change_page(
    request: Request, form: Form, ask: Callable[..., actions.Outcome], *, intro: str, **page: Any
) -> HttpResponse:
    if queries.second_manager_needed():
        intro += " Nothing happens until a second manager approves."
    return answer_page(
        request,
        form,
        lambda **fields: _tell_outcome(request, ask(**fields)),
        intro=intro,
        back=reverse("people"),
        **page,
    )


def _tell_outcome(request: Request, outcome: actions.Outcome) -> HttpResponse:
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
