"""Reviewing and concluding a default, and its closing statement."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse

from auctions.decorators import default_view
from auctions.models import Default
from auctions.pages import default_action_page
from dmsite.web.downloads import file_download
from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest, reauthentication_required
from waterfall.desk.views.desk import posted_digest
from waterfall.ledger import actions
from waterfall.ledger.conclusion import (
    approved_conclusion,
    closing_digest,
    conclusion_blockers,
    pending_conclusion,
)
from waterfall.ledger.forms import ApproveConclusionForm, ConclusionForm
from waterfall.ledger.standing import DefaultStanding, default_standing
from waterfall.statements import documents

_CONCLUDED = "The default is concluded, and the deposits are returned."


def _review(
    request: AuthenticatedRequest,
    standing: DefaultStanding,
    form: Form,
    act: Callable[..., None],
    **page: Any,
) -> HttpResponse:
    return default_action_page(
        request,
        standing.default,
        form,
        partial(act, standing.default, by=request.user, seen=posted_digest(request)),
        template="waterfall/ledger/conclude.html",
        title="Conclude the default",
        standing=standing,
        charges=paginate(request, standing.charges),
        digest=closing_digest(standing),
        **page,
    )


@default_view(Role.MANAGER)
def propose(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    standing = default_standing(default)
    pending = pending_conclusion(standing)
    awaits = f"{pending.asked_by.name} has already proposed this." if pending else ""
    return _review(
        request,
        standing,
        ConclusionForm(post_data(request), standing=standing),
        actions.propose_conclusion,
        closed=" ".join(conclusion_blockers(standing)) or awaits,
        pending=pending,
        danger=default.is_drill,
        submit="Conclude the default" if default.is_drill else "Propose to conclude",
        done=_CONCLUDED if default.is_drill else "It is proposed. Another manager must approve it.",
    )


@default_view(Role.MANAGER)
def approve(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _approve(request, default=default)


@reauthentication_required
def _approve(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    standing = default_standing(default)
    pending = pending_conclusion(standing)
    own = (
        "Another manager must approve what you proposed."
        if pending and pending.asked_by == request.user
        else ""
    )
    return _review(
        request,
        standing,
        ApproveConclusionForm(post_data(request), standing=standing),
        actions.approve_conclusion,
        closed=own if pending else actions.NOTHING_PENDING,
        pending=pending,
        danger=True,
        submit="Conclude the default",
        done=_CONCLUDED,
    )


@default_view(Role.MANAGER)
def send_back(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return default_action_page(
        request,
        default,
        ReasonForm(post_data(request)),
        partial(actions.send_back_conclusion, default, by=request.user),
        closed="" if pending_conclusion(default_standing(default)) else actions.NOTHING_PENDING,
        title="Send the conclusion back",
        intro="The default stays in progress, and any manager can propose again.",
        submit="Send it back",
        done="The proposal is sent back.",
    )


@default_view(Role.MANAGER, Role.AUDITOR)
def download_closing_statement(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    if not default.concluded_at:
        raise Http404
    content = documents.closing_statement_pdf(default_standing(default), approved_conclusion(default))
    return file_download(content, documents.file_name(default, "Closing statement"), "pdf")
