"""The page of a default's report and evidence pack."""

from dataclasses import dataclass
from typing import cast

from django.contrib import messages
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from auctions.decorators import default_view
from auctions.models import Default
from dmsite.errors import Conflict
from dmsite.records import keys
from dmsite.runtime import scheduler
from dmsite.web.downloads import file_download, stream_download
from members.models import Role, User
from members.permissions import AuthenticatedRequest
from waterfall.models import DefaultFile
from waterfall.pack import actions, queries
from waterfall.pack.queries import Kind
from waterfall.reports.whole_default.documents import RENDERERS

_STAFF = (Role.MANAGER, Role.AUDITOR)


@dataclass(frozen=True, slots=True)
class _Status:
    file: DefaultFile | None
    is_current: bool
    is_possible: bool

    @property
    def is_being_made(self) -> bool:
        return bool(self.file and not self.file.made_at)


def _status(default: Default, kind: str) -> _Status:
    file, edition = queries.latest_file(default, kind), queries.current_edition(default, kind)
    return _Status(file, bool(file and (file.log_number, file.edition) == edition), edition is not None)


@default_view(*_STAFF)
def evidence(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    report, pack = _status(default, Kind.REPORT), _status(default, Kind.PACK)
    is_waiting = report.is_being_made or pack.is_being_made
    context = {
        "default": default,
        "report": report,
        "pack": pack,
        "is_waiting": is_waiting,
        "is_scheduler_late": is_waiting and scheduler.is_late(),
        "public_key": keys.public_key(),
        "nothing_released": queries.NOTHING_RELEASED,
    }
    return render(request, "waterfall/pack/evidence.html", context)


@default_view(*_STAFF)
@require_POST
def make(request: AuthenticatedRequest, default: Default, kind: str) -> HttpResponse:
    try:
        actions.request_file(default, kind, by=request.user)
    except Conflict as refusal:
        messages.error(request, str(refusal))
    return redirect("evidence", default.pk)


def _latest_made(default: Default, kind: str) -> DefaultFile:
    return get_object_or_404(default.files.filter(kind=kind).exclude(made_at=None).order_by("-pk")[:1])


@default_view(*_STAFF)
def download_report(request: AuthenticatedRequest, default: Default, extension: str) -> HttpResponse:
    if extension not in RENDERERS:
        raise Http404
    file = _latest_made(default, Kind.REPORT)
    return file_download(b"".join(actions.open_file(file, extension, by=request.user)), str(file), extension)


@default_view(*_STAFF)
def download_pack(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    # The view decorators are typed for HttpResponse, but pass a stream through unchanged.
    return cast(HttpResponse, pack_response(_latest_made(default, Kind.PACK), request.user))


def pack_response(file: DefaultFile, user: User) -> StreamingHttpResponse:
    return stream_download(actions.open_file(file, "zip", by=user), str(file), "zip", size=file.size)
