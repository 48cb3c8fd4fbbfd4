from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from dmsite import uploads
from dmsite.faults import Refused
from dmsite.listing import listing
from dmsite.pages import action_page, status_of
from members import queries
from members.access import Request, for_roles
from members.actions import importing
from members.models import Role

_PURPOSE = "members"


@for_roles(Role.MANAGER)
def upload(request: Request) -> HttpResponse:
    return action_page(
        request,
        uploads.UploadForm(request),
        partial(uploads.hold, owner=request.user.pk, purpose=_PURPOSE),
        title="Import members",
        intro="You will see what was read, and what would change, before anything does.",
        submit="Show the preview",
        done="Nothing has been imported yet. Check the preview.",
        back=reverse("members"),
        then=lambda ticket: reverse("preview_members", args=[ticket]),
        template="members/import.html",
        currency=queries.register_currency(),
    )


@for_roles(Role.MANAGER)
def preview(request: Request, ticket: UUID) -> HttpResponse:
    try:
        held = uploads.fetch(ticket, owner=request.user.pk, purpose=_PURPOSE)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("import_members")
    reading, status = importing.read(held, uploads.chosen_mark(request.GET)), 200
    if request.method == "POST":
        try:
            previewed = request.POST.get("previewed", "")
            plan = importing.import_members(reading, by=request.user, source=held.name, previewed=previewed)
        except Refused as refusal:
            status = status_of(refusal)
        else:
            uploads.discard(ticket)
            messages.success(request, f"Imported: {len(plan.added)} added, {len(plan.changed)} changed.")
            return redirect("members")
    plan = importing.plan_for(reading)
    entries = partial(listing, request, search=["firm__code", "name"], sorts=["row", "firm__code"])
    context = {
        "upload": held,
        "plan": plan,
        "added": entries(plan.added, prefix="added_"),
        "changed": entries(plan.changed, prefix="changed_"),
        "is_overtaken": status == 409,
    }
    return render(request, "members/import_preview.html", context, status=status)
