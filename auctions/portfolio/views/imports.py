from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from auctions.decorators import default_view
from auctions.models import Default, PositionImport
from auctions.pages import default_action_page
from auctions.portfolio.actions import imports
from dmsite.conf import limits
from dmsite.errors import Refused
from dmsite.sheets.mapping import Mapping
from dmsite.web import uploads
from dmsite.web.mappings import form
from dmsite.web.mappings.saved import POSITIONS, SavedMappings
from dmsite.web.mappings.summary import ReadingSummary, from_stored
from members.models import Role
from members.permissions import AuthenticatedRequest

_SAVED = SavedMappings(POSITIONS)


@default_view(Role.MANAGER)
def upload(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return default_action_page(
        request,
        default,
        uploads.UploadForm(request),
        partial(imports.start_import, default, by=request.user),
        title="Import positions",
        intro="You will see what was read, and what would change, before anything does.",
        submit="Show the preview",
        done="Nothing has been imported yet. Check the preview.",
        back=reverse("positions", args=[default.pk]),
        then=PositionImport.get_absolute_url,
        template="auctions/portfolio/import.html",
        most_positions=limits.POSITIONS,
    )


@default_view(Role.MANAGER)
def preview(request: AuthenticatedRequest, default: Default, import_id: int) -> HttpResponse:
    job = default.imports.filter(pk=import_id, by=request.user).first()
    if "HX-Request" in request.headers:
        if job and job.is_working:
            return render(request, "auctions/portfolio/progress.html", {"job": job})
        return HttpResponseClientRefresh()
    if not job:
        messages.error(
            request, "That upload has been replaced by a later one. Upload it again if you need it."
        )
        return redirect("import_positions", default.pk)
    if job.stage == job.Stage.DONE:
        counts = job.preview["counts"]
        messages.success(
            request, f"Imported {job.name}: {counts['added']:,} added, {counts['changed']:,} changed."
        )
        return redirect("positions", default.pk)
    if request.method == "POST":
        return _handle_post(request, job) or redirect(request.path)
    mapping, mark = (
        Mapping.from_json(job.mapping),
        uploads.chosen_decimal_mark(request.GET) or job.decimal_mark,
    )
    # A preview that an earlier release made has no summary.
    if not job.is_working and (mark != job.decimal_mark or "summary" not in job.preview):
        imports.read_again(job, decimal_mark=mark, further=job.is_further, mapping=mapping)
        return redirect(request.path)
    context = {
        "default": default,
        "job": job,
        "preview": job.preview,
        "mapping_step": form.MappingForm(_summary(job), mapping, _SAVED, job.decimal_mark),
        "token": imports.preview_token(job),
    }
    return render(request, "auctions/portfolio/preview.html", context)


def _handle_post(request: AuthenticatedRequest, job: PositionImport) -> HttpResponse | None:
    if job.is_working:
        return None
    before = (Mapping.from_json(job.mapping), job.decimal_mark, job.is_further)
    mapping = form.posted_mapping(request, _SAVED, before[0])
    mark = uploads.chosen_decimal_mark(request.POST) or job.decimal_mark
    further = request.POST["further"] == "yes" if "further" in request.POST else job.is_further
    is_changed = (mapping, mark, further) != before
    if is_changed:
        imports.read_again(job, decimal_mark=mark, further=further, mapping=mapping)
        job = PositionImport.objects.filter(pk=job.pk).first() or job
    if job.is_working and (form.wants_saving(request) or "download" in request.POST):
        messages.warning(request, "The file is being read again. Save or download the mapping after that.")
    elif download := form.handle_mapping_buttons(request, _SAVED, _summary(job)):
        return download
    if "previewed" in request.POST and is_changed:
        messages.warning(request, form.MAPPING_CHANGED_MESSAGE)
    elif "previewed" in request.POST:
        try:
            imports.confirm_import(job, by=request.user, previewed=request.POST.get("previewed", ""))
        except Refused as refusal:
            messages.error(request, str(refusal))
    return None


def _summary(job: PositionImport) -> ReadingSummary:
    return from_stored(job.preview.get("summary", {}))
