"""A task's progress, and its outcome."""

from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.pages import render_auction_page
from dmsite.runtime import scheduler
from members.models import Role
from members.permissions import AuthenticatedRequest
from waterfall.models import Task
from waterfall.tasks.actions import arguments_of

PROPOSED = "The result is proposed. Another manager must release it."
_DONE: dict[str, str] = {
    Task.Kind.PROPOSAL: PROPOSED,
    Task.Kind.RELEASE: "The result is released, and every firm has been told.",
}
_ONWARD: dict[str, str] = {Task.Kind.RELEASE: "proposal", Task.Kind.DOCUMENT: "auction"}
_TYPED = ("reason", "note", "not_practicable", "name")


@auction_view(*Role)
def task_detail(request: AuthenticatedRequest, ctx: AuctionContext, ticket: UUID) -> HttpResponse:
    """`next` is the page that waits for it, and `at` is the percent at which that can be shown."""
    task = get_object_or_404(ctx.auction.tasks.select_related("by"), ticket=ticket)
    if (task.by and not ctx.user.is_manager) or (task.kind != Task.Kind.DOCUMENT and not ctx.user.is_house):
        raise Http404
    query = request.GET
    onward, needed, is_part = query.get("next", ""), query.get("at", ""), "part" in query
    if not url_has_allowed_host_and_scheme(onward, allowed_hosts=None):
        onward = ""
    percent = int(needed) if needed.isdecimal() and len(needed) < 3 else 100
    is_ready = task.stage != Task.Stage.FAILED and task.percent >= percent
    if is_ready and task.link:
        messages.success(request, _DONE[task.kind])
        return HttpResponseRedirect(task.link)
    if is_ready and not is_part and task.kind != Task.Kind.DOCUMENT:
        return HttpResponseRedirect(onward or ctx.auction.get_absolute_url())
    return progress_response(
        request,
        ctx,
        task,
        onward=onward,
        percent=percent,
        is_part=is_part,
        is_poll="HX-Request" in request.headers,
    )


def progress_response(
    request: AuthenticatedRequest,
    ctx: AuctionContext,
    task: Task,
    *,
    onward: str,
    percent: int,
    is_part: bool,
    is_poll: bool = False,
    status: int = 200,
) -> HttpResponse:
    """`is_part` says that what waits is a part of a page, such as a chart."""
    query = {"next": onward, "at": percent, **({"part": 1} if is_part else {})}
    has_failed = task.stage == Task.Stage.FAILED
    context = {
        "task": task,
        "title": task.get_kind_display(),
        "poll": f"{task.get_absolute_url()}?{urlencode(query)}",
        "onward": onward or reverse(_ONWARD.get(task.kind, "desk"), args=[ctx.auction.pk]),
        "has_failed": has_failed,
        "is_ready": not has_failed and task.percent >= percent,
        "is_part": is_part,
        "is_stalled": not task.attempts and scheduler.is_late(),
        "typed": _typed(request, task),
    }
    if is_poll or is_part:
        return render(request, "waterfall/tasks/progress.html", context, status=status)
    return render_auction_page(request, ctx, "waterfall/tasks/task.html", status, **context)


def _typed(request: HttpRequest, task: Task) -> list[object]:
    """What a manager wrote for something that was not done, so that it can be copied."""
    sent = arguments_of(task) if task.by and task.stage == Task.Stage.FAILED else request.POST
    return [text for name in _TYPED if (text := sent.get(name))]
