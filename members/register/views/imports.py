from dataclasses import replace
from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from dmsite.errors import Refused
from dmsite.sheets.mapping import ColumnRole
from dmsite.sheets.row_errors import group_row_errors
from dmsite.web import uploads
from dmsite.web.mappings import form
from dmsite.web.mappings.saved import MEMBERS, SavedMappings
from dmsite.web.mappings.summary import ReadingSummary
from dmsite.web.pages import action_page, http_status
from dmsite.web.tables import paginate
from members.models import Role
from members.people.queries import second_manager_needed
from members.people.views.batches import batch_response
from members.permissions import AuthenticatedRequest, role_required
from members.register import queries
from members.register.actions import imports

_PURPOSE = "members"
_SAVED = SavedMappings(MEMBERS)


@role_required(Role.MANAGER)
def upload(request: AuthenticatedRequest) -> HttpResponse:
    return action_page(
        request,
        uploads.UploadForm(request),
        partial(uploads.store_upload, owner=request.user.pk, purpose=_PURPOSE),
        title="Import members",
        intro="You will see what was read, and what would change, before anything does.",
        submit="Show the preview",
        done="Nothing has been imported yet. Check the preview.",
        back=reverse("members"),
        then=lambda ticket: reverse("preview_members", args=[ticket]),
        template="members/register/import.html",
        currency=queries.register_currency(),
    )


@role_required(Role.MANAGER)
def preview(request: AuthenticatedRequest, ticket: UUID) -> HttpResponse:
    try:
        held = uploads.load_upload(ticket, owner=request.user.pk, purpose=_PURPOSE)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("import_members")
    before = (uploads.mapping_of(ticket), uploads.chosen_decimal_mark(request.GET))
    mapping = form.posted_mapping(request, _SAVED, before[0])
    mark = uploads.chosen_decimal_mark(request.POST) or before[1]
    reading, status = imports.read_upload(held, mark, mapping), 200
    if form.is_posted(request):
        uploads.set_mapping(ticket, mapping)
        if download := form.handle_mapping_buttons(request, _SAVED, ReadingSummary.of(reading, [])):
            return download
        is_importing = "previewed" in request.POST
        if is_importing and (mapping, mark) != before:
            messages.warning(request, form.MAPPING_CHANGED_MESSAGE)
        if not is_importing or (mapping, mark) != before:
            return redirect(f"{request.path}?{urlencode({'mark': mark})}" if mark else request.path)
    if request.method == "POST":
        try:
            previewed = request.POST.get("previewed", "")
            plan, invited = imports.import_members_and_people(
                reading, by=request.user, source=held.name, previewed=previewed
            )
        except Refused as refusal:
            status = http_status(refusal)
        else:
            uploads.delete_upload(ticket)
            messages.success(request, f"Imported: {len(plan.added)} added, {len(plan.changed)} changed.")
            return batch_response(request, invited) if invited.count else redirect("members")
    plan = imports.plan_member_import(reading, with_people=True)
    entries = partial(paginate, request, search=["firm__code", "name"], sorts=["row", "firm__code"])
    context = {
        "upload": held,
        "plan": plan,
        "mapping_step": form.MappingForm(_summary(plan), mapping, _SAVED, mark or ""),
        "added": entries(plan.added, prefix="added_"),
        "changed": entries(plan.changed, prefix="changed_"),
        "invited": paginate(
            request, plan.people.invited, search=["name", "email", "firm_name"], prefix="invited_"
        ),
        "not_invited": group_row_errors(plan.people.errors),
        "second_manager_needed": bool(plan.people.invited) and second_manager_needed(),
        "is_preview_stale": status == 409,
    }
    return render(request, "members/register/import_preview.html", context, status=status)


def _summary(plan: imports.MemberImportPlan) -> ReadingSummary:
    """A column can also be taken for the margin in any liquidity group of the register."""
    summary = ReadingSummary.of(plan.reading, plan.errors)
    offered = {role.name.casefold() for role in summary.roles}
    margins = [ColumnRole(f"margin {group}", f"Margin in {group}") for group in queries.liquidity_groups()]
    further = [role for role in margins if role.name.casefold() not in offered]
    return replace(summary, roles=[*summary.roles, *further])
