"""Inviting people from a file, and approving them together."""

from functools import partial
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from dmsite.errors import Refused
from dmsite.sheets.writing import CellValue, Table, to_csv
from dmsite.web import uploads
from dmsite.web.mappings import form
from dmsite.web.mappings.saved import PEOPLE, SavedMappings
from dmsite.web.mappings.summary import ReadingSummary
from dmsite.web.pages import action_page, button_action, http_status, post_data
from dmsite.web.tables import paginate
from members.models import InvitationBatch, Role
from members.pages import action_page_with_response
from members.people import queries
from members.people.actions import batches
from members.people.files import read_people
from members.people.forms import ApproveBatchForm
from members.people.invitations import plan_people
from members.permissions import AuthenticatedRequest, reauthentication_required, role_required

_SAVED = SavedMappings(PEOPLE)


@role_required(Role.MANAGER)
def upload(request: AuthenticatedRequest) -> HttpResponse:
    return action_page(
        request,
        uploads.UploadForm(request),
        partial(uploads.store_upload, owner=request.user.pk, purpose=PEOPLE),
        title="Invite people from a file",
        intro="You will see what was read, and who would be invited, before anyone is.",
        submit="Show the preview",
        done="Nobody has been invited yet. Check the preview.",
        back=reverse("people"),
        then=lambda ticket: reverse("preview_people", args=[ticket]),
        template="members/people/import.html",
    )


@role_required(Role.MANAGER)
def preview(request: AuthenticatedRequest, ticket: UUID) -> HttpResponse:
    try:
        held = uploads.load_upload(ticket, owner=request.user.pk, purpose=PEOPLE)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("import_people")
    before = uploads.mapping_of(ticket)
    mapping = form.posted_mapping(request, _SAVED, before)
    reading, status = read_people(held.content, mapping=mapping), 200
    if form.is_posted(request):
        uploads.set_mapping(ticket, mapping)
        if download := form.handle_mapping_buttons(request, _SAVED, ReadingSummary.of(reading, [])):
            return download
        is_inviting = "previewed" in request.POST
        if is_inviting and mapping != before:
            messages.warning(request, form.MAPPING_CHANGED_MESSAGE)
        if not is_inviting or mapping != before:
            return redirect(request.path)
    if request.method == "POST":
        try:
            previewed = request.POST.get("previewed", "")
            outcome = batches.import_people(reading, by=request.user, source=held.name, previewed=previewed)
        except Refused as refusal:
            status = http_status(refusal)
        else:
            uploads.delete_upload(ticket)
            return batch_response(request, outcome)
    plan = plan_people(reading)
    context = {
        "upload": held,
        "plan": plan,
        "mapping_step": form.MappingForm(ReadingSummary.of(reading, plan.errors), mapping, _SAVED),
        "invited": paginate(request, plan.invited, search=["name", "email", "firm_name"], prefix="invited_"),
        "second_manager_needed": queries.second_manager_needed(),
        "is_preview_stale": status == 409,
    }
    return render(request, "members/people/import_preview.html", context, status=status)


@role_required(Role.MANAGER)
@reauthentication_required
def approve(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(InvitationBatch.objects.select_related("asked_by"), pk=pk)
    waiting = list(queries.awaiting_approval(request.user).filter(batch=batch).order_by("firm__name", "pk"))
    return action_page_with_response(
        request,
        ApproveBatchForm(post_data(request), batch=batch),
        lambda leave_out: batch_response(
            request, batches.approve_batch(batch, by=request.user, leave_out=set(leave_out))
        ),
        title="Approve the invitations",
        submit="Approve",
        back=reverse("people"),
        closed="" if waiting else "These are not waiting for you.",
        template="members/people/approve_batch.html",
        batch=batch,
        invitations=waiting,
        firms=len({change.firm_id for change in waiting} - {None}),
        for_house=sum(change.firm_id is None for change in waiting),
    )


@role_required(Role.MANAGER)
@require_POST
def cancel(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    act = partial(batches.cancel_batch, get_object_or_404(InvitationBatch, pk=pk), by=request.user)
    return button_action(request, act, done="The invitations are cancelled.", back=reverse("people"))


def batch_response(request: AuthenticatedRequest, outcome: batches.BatchResult) -> HttpResponse:
    """Where mail carries the links, no manager sees them."""
    if outcome.links and not settings.SENDS_MAIL:
        rows: list[list[CellValue]] = [
            [str(change.firm or ""), change.name, change.email, request.build_absolute_uri(link)]
            for change, link in outcome.links
        ]
        table = to_csv(Table("", ["firm", "name", "email", "link"], rows)).decode("utf-8-sig")
        context = {"count": len(rows), "table": table, "until": outcome.links[0][0].expires_at}
        return render(request, "members/people/links.html", context)
    people = f"{outcome.count:,} invitation{'' if outcome.count == 1 else 's'}"
    if outcome.is_waiting:
        messages.success(request, f"Now ask another manager to approve the {people} on this page.")
    elif outcome.links:
        messages.success(request, f"The links are being mailed: {people}.")
    else:
        messages.success(request, f"Approved: {people}.")
    return redirect("people")
