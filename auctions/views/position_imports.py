from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from auctions.actions import position_imports
from auctions.models import Default, PositionImport
from auctions.views.doors import default_action, in_default
from dmsite import uploads
from dmsite.faults import Refused
from members.access import Request
from members.models import Role


@in_default(Role.MANAGER)
def upload(request: Request, default: Default) -> HttpResponse:
    return default_action(
        request,
        default,
        uploads.UploadForm(request),
        partial(position_imports.start_import, default, by=request.user),
        title="Import positions",
        intro="You will see what was read, and what would change, before anything does.",
        submit="Show the preview",
        done="Nothing has been imported yet. Check the preview.",
        back=reverse("positions", args=[default.pk]),
        then=PositionImport.get_absolute_url,
        template="auctions/positions/import.html",
    )


@in_default(Role.MANAGER)
def preview(request: Request, default: Default, import_id: int) -> HttpResponse:
    job = default.imports.filter(pk=import_id, by=request.user).first()
    if "HX-Request" in request.headers:
        if job and job.is_working:
            return render(request, "auctions/positions/progress.html", {"job": job})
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
    mark = uploads.chosen_mark(request.GET) or job.decimal_mark
    if request.method == "POST" or (mark != job.decimal_mark and not job.is_working):
        _answer(request, job, mark)
        return redirect(request.get_full_path())
    context = {
        "default": default,
        "job": job,
        "preview": job.preview,
        "reading": job.preview | {"rows": range(job.preview.get("rows", 0))},
        "token": position_imports.preview_token(job),
    }
    return render(request, "auctions/positions/preview.html", context)


def _answer(request: Request, job: PositionImport, mark: str) -> None:
    if "previewed" not in request.POST:
        further = request.POST["further"] == "yes" if "further" in request.POST else job.is_further
        position_imports.read_again(job, decimal_mark=mark, further=further)
    elif not job.is_working:
        try:
            position_imports.confirm_import(job, by=request.user, previewed=request.POST["previewed"])
        except Refused as refusal:
            messages.error(request, str(refusal))
