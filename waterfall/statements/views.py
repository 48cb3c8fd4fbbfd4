"""Proposing, reviewing and releasing a statement, and its documents."""

from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.context import AuctionContext
from auctions.decorators import auction_view, default_view
from auctions.models import Auction, Default, RequestStatus
from auctions.pages import DEFAULT_LAYOUT
from dmsite.errors import Conflict
from dmsite.web.downloads import file_download, table_download
from dmsite.web.forms import Form, ReasonForm
from dmsite.web.pages import action_page, button_action, post_data
from dmsite.web.tables import paginate
from members.models import FIRM_ROLES, HOUSE_ROLES, Firm, Role
from members.permissions import AuthenticatedRequest, reauthentication_required, role_required
from waterfall.desk.forms import NoteForm
from waterfall.desk.views.desk import posted_digest
from waterfall.ledger.queries import can_see_bidders
from waterfall.models import LedgerStatement
from waterfall.statements import actions, documents, queries
from waterfall.statements.figures import StatementFigures

STAFF = (Role.MANAGER, Role.AUDITOR)


def _figures_context(
    request: AuthenticatedRequest, default: Default, figures: StatementFigures | None
) -> dict[str, Any]:
    """For waterfall/statements/figures.html."""
    named = can_see_bidders(request.user, default)
    if figures and not named:
        figures = figures.without_firms()
    changes = paginate(request, figures.changes if figures else [], search=["name"], sorts=["name", "amount"])
    return {"default": default, "figures": figures, "named": named, "changes": changes}


@default_view(Role.MANAGER)
def propose(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return _propose(request, default, queries.next_order(default))


@auction_view(Role.MANAGER)
def restate(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return _propose(request, ctx.auction.default, ctx.auction)


def _propose(request: AuthenticatedRequest, default: Default, order_of: Auction | None) -> HttpResponse:
    try:
        figures, closed = queries.draft_statement(default, order_of).figures, ""
    except Conflict as refusal:
        figures, closed = None, str(refusal)
    return action_page(
        request,
        NoteForm(post_data(request)),
        partial(
            actions.propose_statement,
            default,
            by=request.user,
            order_of=order_of,
            seen=posted_digest(request),
        ),
        template="waterfall/statements/propose.html",
        closed=closed,
        title="Propose a statement",
        submit="Propose this statement",
        done="The statement is proposed. Another manager must release it.",
        back=default.get_absolute_url(),
        then=LedgerStatement.get_absolute_url,
        pending=queries.pending_statement(default),
        others=[each for each in queries.auctions_concerned(default) if not figures or each != figures.order],
        **_figures_context(request, default, figures),
    )


def _statement(request: AuthenticatedRequest, default: Default, statement_id: int) -> LedgerStatement:
    return get_object_or_404(queries.visible_statements(request.user, default), pk=statement_id)


def _released(request: AuthenticatedRequest, default: Default, statement_id: int) -> LedgerStatement:
    statement = _statement(request, default, statement_id)
    if statement.number is None:
        raise Http404
    return statement


def _proposed(statement: LedgerStatement) -> tuple[StatementFigures | None, str]:
    """Its figures, or else why it cannot be released."""
    try:
        return queries.proposed_draft(statement).figures, ""
    except Conflict as refusal:
        return None, str(refusal)


@default_view(*HOUSE_ROLES)
def detail(request: AuthenticatedRequest, default: Default, statement_id: int) -> HttpResponse:
    statement = _statement(request, default, statement_id)
    figures, closed = (queries.released_figures(statement), "") if statement.number else _proposed(statement)
    context = {"statement": statement, "closed": closed} | _figures_context(request, default, figures)
    return render(request, "waterfall/statements/statement.html", context)


@default_view(Role.MANAGER)
def release(request: AuthenticatedRequest, default: Default, statement_id: int) -> HttpResponse:
    return _release(request, statement=_statement(request, default, statement_id))


@reauthentication_required
def _release(request: AuthenticatedRequest, statement: LedgerStatement) -> HttpResponse:
    figures, closed = _proposed(statement)
    own = "Another manager must release what you proposed." if statement.asked_by == request.user else ""
    return action_page(
        request,
        Form(post_data(request)),
        partial(actions.release_statement, statement, by=request.user),
        template="waterfall/statements/release.html",
        closed=closed or own,
        title="Release the statement",
        submit="Release the statement",
        done="The statement is released, and each firm that it charges or repays has been told.",
        back=statement.get_absolute_url(),
        statement=statement,
        **_figures_context(request, statement.default, figures),
    )


@default_view(Role.MANAGER)
def send_back(request: AuthenticatedRequest, default: Default, statement_id: int) -> HttpResponse:
    statement = _statement(request, default, statement_id)
    return action_page(
        request,
        ReasonForm(post_data(request)),
        partial(actions.send_back_statement, statement, by=request.user),
        layout=DEFAULT_LAYOUT,
        default=default,
        closed=_proposed(statement)[1],
        title="Send the statement back",
        intro="Nothing is charged or returned. The costs stay on record, and any manager can propose again.",
        submit="Send it back",
        done="The statement is sent back.",
        back=statement.get_absolute_url(),
    )


@default_view(Role.MANAGER)
def record_returned_fund(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return button_action(
        request,
        partial(actions.record_returned_fund, default, by=request.user),
        done="It is recorded as a gain. A statement or the next release counts it.",
        back=default.get_absolute_url(),
    )


@default_view(*STAFF)
def download_pdf(request: AuthenticatedRequest, default: Default, statement_id: int) -> HttpResponse:
    statement = _released(request, default, statement_id)
    content = documents.statement_pdf(statement, queries.released_figures(statement))
    return file_download(content, documents.file_name(default, str(statement)), "pdf")


@default_view(*STAFF)
def download_charges(
    request: AuthenticatedRequest, default: Default, statement_id: int, extension: str
) -> HttpResponse:
    statement = _released(request, default, statement_id)
    return table_download(documents.charges_table(statement, queries.released_figures(statement)), extension)


@default_view(*STAFF)
def download_firms_pdf(request: AuthenticatedRequest, default: Default, statement_id: int) -> HttpResponse:
    """What the firm in `?payer=` was given. An id may hold any character, so it is not part of the path."""
    return _firms_pdf(_released(request, default, statement_id), request.GET.get("payer", ""))


def _own(request: AuthenticatedRequest, statement_id: int) -> tuple[LedgerStatement, str]:
    """A released statement, and the id of this person's firm. A drill's stand-in has only its drill's."""
    statements = LedgerStatement.objects.filter(standing=RequestStatus.GRANTED).select_related("default")
    firm: Firm | None = request.user.firm
    if firm is None:
        statements = statements.filter(default=request.user.drill or 0)
    statement = get_object_or_404(statements, pk=statement_id)
    if firm and statement.default.is_drill:
        # A drill's made-up party may have a real firm's id.
        get_object_or_404(statement.default.auctions.filter(parties__firm=firm)[:1])
    return statement, firm.code if firm else request.user.drill_party


@role_required(*FIRM_ROLES)
def own_statement(request: AuthenticatedRequest, statement_id: int) -> HttpResponse:
    statement, payer = _own(request, statement_id)
    figures = queries.released_figures(statement)
    if payer not in figures.firms:
        raise Http404
    context = {
        "statement": statement,
        "default": statement.default,
        "order_text": figures.order_text,
        "changes": figures.changes_of(payer),
        "reasons": figures.explain_to(payer),
    }
    return render(request, "waterfall/statements/own.html", context)


@role_required(*FIRM_ROLES)
def download_own_pdf(request: AuthenticatedRequest, statement_id: int) -> HttpResponse:
    return _firms_pdf(*_own(request, statement_id))


def _firms_pdf(statement: LedgerStatement, payer: str) -> HttpResponse:
    figures = queries.released_figures(statement)
    if payer not in figures.firms:
        raise Http404
    name = documents.file_name(statement.default, f"{statement} for {statement.names[payer]}")
    return file_download(documents.firm_statement_pdf(statement, figures, payer), name, "pdf")
