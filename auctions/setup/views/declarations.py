"""Proposing, reviewing and approving the declaration of a default."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions.models import Declaration, Default
from auctions.permissions import visible_defaults
from auctions.rules import RULEBOOKS
from auctions.setup.actions import declarations
from auctions.setup.forms.defaults import ApproveDeclarationForm, DeclarationForm, RegulatorForm
from auctions.setup.queries.declarations import declared_resources, defaulter_fund, figures_digest
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import action_page, post_data
from members.models import Role, User
from members.permissions import AuthenticatedRequest, reauthentication_required, role_required
from members.resources.queries import house_resources


@role_required(Role.MANAGER)
def declare(request: AuthenticatedRequest) -> HttpResponse:
    return action_page(
        request,
        DeclarationForm(post_data(request)),
        partial(declarations.propose_declaration, by=request.user),
        title="Declare a default",
        intro="A second manager reviews the figures and approves. Nothing changes, and no firm hears of it, until "
        "then. The clearing house's own resources come from the register. To rehearse, start a drill instead.",
        submit="Propose the declaration",
        done="The declaration is proposed. Another manager must approve it.",
        back=reverse("defaults"),
        then=Declaration.get_absolute_url,
    )


@role_required(Role.MANAGER, Role.AUDITOR)
def review(request: AuthenticatedRequest, declaration_id: int) -> HttpResponse:
    declaration = _get(request.user, declaration_id)
    context = _figures(declaration) | {
        "can_approve": not declarations.why_not_approvable(declaration, request.user),
        "can_record_regulator": not declarations.why_regulator_is_fixed(declaration),
    }
    return render(request, "auctions/setup/declaration.html", context)


@role_required(Role.MANAGER)
@reauthentication_required
def approve(request: AuthenticatedRequest, declaration_id: int) -> HttpResponse:
    declaration = _get(request.user, declaration_id)
    return action_page(
        request,
        ApproveDeclarationForm(post_data(request)),
        partial(declarations.approve_declaration, declaration, by=request.user),
        title=f"Declare {declaration.defaulter} in default",
        intro="Its people lose access at once, it is barred from every auction, and every member is told. "
        "This cannot be undone.",
        submit="Declare the default",
        danger=True,
        done="The default is declared. Next, enter its positions.",
        back=declaration.get_absolute_url(),
        then=Default.get_absolute_url,
        closed=declarations.why_not_approvable(declaration, request.user),
        template="auctions/setup/approve_declaration.html",
        seen=figures_digest(declaration),
        **_figures(declaration),
    )


@role_required(Role.MANAGER)
def send_back(request: AuthenticatedRequest, declaration_id: int) -> HttpResponse:
    declaration = _get(request.user, declaration_id)
    return action_page(
        request,
        ReasonForm(post_data(request)),
        partial(declarations.send_back_declaration, declaration, by=request.user),
        title="Send the declaration back",
        intro=f"{declaration.defaulter} stays in good standing. Any manager can propose again.",
        submit="Send it back",
        done="The declaration is sent back.",
        back=declaration.get_absolute_url(),
        closed="" if declaration.is_pending else "That declaration has already been approved or sent back.",
    )


@role_required(Role.MANAGER)
def record_regulator(request: AuthenticatedRequest, declaration_id: int) -> HttpResponse:
    declaration = _get(request.user, declaration_id)
    return action_page(
        request,
        RegulatorForm(post_data(request)),
        partial(declarations.record_regulator_told, declaration, by=request.user),
        title="Record when the regulator was told",
        submit="Record it",
        done="It is recorded.",
        back=declaration.get_absolute_url(),
        closed=declarations.why_regulator_is_fixed(declaration),
    )


def _get(user: User, declaration_id: int) -> Declaration:
    rows = Declaration.objects.select_related("defaulter", "default", "asked_by", "answered_by")
    if user.drill or not user.is_manager:
        rows = rows.filter(default__in=visible_defaults(user))
    return get_object_or_404(rows, pk=declaration_id)


def _figures(declaration: Declaration) -> dict[str, object]:
    firm, is_pending = declaration.defaulter, declaration.is_pending
    return {
        "declaration": declaration,
        "currency": firm.currency,
        "rulebook": RULEBOOKS[declaration.rulebook_id],
        "resources": declared_resources(declaration),
        "registered_fund": defaulter_fund(firm) if is_pending else None,
        "lacks_house_resources": is_pending and not house_resources(firm.currency).pk,
    }
